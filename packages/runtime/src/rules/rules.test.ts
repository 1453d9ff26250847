import fc from "fast-check";
import { describe, expect, test } from "vitest";
import type { Cluster } from "../cluster/policies.js";
import { invocationOf, joinScripted, provider, scriptedDirectory } from "../cluster/testing/scripted.js";
import { seedRandom } from "../cluster/testing/seeded-random.js";
import type { Attachments } from "../core/invoker.js";
import { GenericMethods } from "../generic/methods.js";
import type { RuleText } from "./route-rules.js";

const SERVICE_KEY = "com.acme.Shop::.condition-router";
const lister: Cluster = async (call) => ({ value: call.providers(), exception: undefined, attachments: {} });

const condition = (text: string, key = SERVICE_KEY): RuleText => ({ kind: "condition", key, text });
const conditions = (list: string[], force = false) => condition(JSON.stringify({ force, conditions: list }));
const tags = (text: string): RuleText => ({ kind: "tag", key: "shop.tag-router", text, application: "shop" });
const url = (text: string): RuleText => ({ kind: "url", key: text, text });

/** Providers 10.0.0.1 to 10.0.0.4; `reached` gives the last digits of those that a call may reach. */
async function routed(rules: RuleText[], settings = {}, extra: Record<string, string>[] = []) {
  const providers = ["east", "east", "west", undefined].map((region, index) =>
    provider(`10.0.0.${index + 1}:2088${index}`, { application: "shop", ...(region && { region }), ...extra[index] }),
  );
  const directory = scriptedDirectory(providers, { application: "web", region: "west", ...settings }, true);
  const cluster = joinScripted(directory, {}, { cluster: lister });
  await directory.publish(...rules);
  const reached = async (attachments: Attachments = {}, args: unknown[] = ["book", 7]) => {
    const list = (await cluster.call("find", args, { attachments })) as typeof providers;
    return list.map(({ url }) => url.host.at(-1)).join("");
  };
  return { ...cluster, reached };
}

describe("conditions", () => {
  test.each([
    ["=> region = east", "12"],
    ["region = east", "12"],
    ["=> region != east", "3"],
    ["=> provider.region = $region", "3"],
    ["=> host = 10.0.0.1, *.4", "14"],
    ["=> host = 10.* & host != 10.0.0.2 & region = *", "13"],
    ["=> address = 10.0.0.2:20881", "2"],
    ["=> port = 20881~20882", "23"],
    ["=> region = north", "1234"],
    ["consumer.host = 10.1.1.1 & application = web => region = west", "3"],
    ["application != web => region = west", "1234"],
    ["missing != x => region = west", "1234"],
    ["method = list*,fi* => region = west", "3"],
    ["method = count => region = west", "1234"],
    ["arguments[0] = book & arguments[1] = 5~9 => region = west", "3"],
    ["arguments[1] = ~6 => region = west", "1234"],
    ["attachments[user] = ann => region = west", "3"],
    ["attachments[constructor] != ann => region = west", "1234"],
  ])("%s", async (rule, expected) => {
    expect(await (await routed([conditions([rule])])).reached({ user: "ann" })).toBe(expected);
  });

  test.each([conditions(["method = find =>"]), conditions(["=> region = north"], true)])(
    "blocking names the rule: $text",
    async (rule) => {
      await expect((await routed([rule])).reached()).rejects.toThrow(`the rule ${SERVICE_KEY} leaves none of 4`);
    },
  );

  test("they apply in turn: the service's, the provider's, the consumer's, then URLs by priority", async () => {
    const route = (hosts: string, priority: number) =>
      url(
        `route://0.0.0.0/S?priority=${priority}&router=condition&rule=${new URLSearchParams({ r: `=> ${hosts}` }).toString().slice(2)}`,
      );
    const all = [
      route("host = *.4", 2),
      route("host = *.3", 1),
      condition("conditions: ['=> host = *.2']", "web.condition-router"),
      { ...condition("conditions: ['=> host = *.4']", "shop.condition-router"), application: "shop" },
      conditions(["=> region = east", "=> host != *.2"]),
    ];
    const { directory, reached } = await routed([]);
    const outcomes = [];
    for (let count = 0; count <= all.length; count++) {
      await directory.publish(...all.slice(0, count));
      outcomes.push(await reached());
    }
    expect(outcomes).toEqual(["1234", "4", "3", "2", "4", "1"]);
  });

  test("v3.1 splits calls by weight, among the destinations that have a provider", async () => {
    seedRandom();
    const { reached } = await routed([
      condition(`
configVersion: v3.1
conditions:
  - from: { match: method = find }
    to:
      - { match: region = east, weight: 300 }
      - { match: region = $region }
      - { match: region = north, weight: 5000 }
  - from: { match: "attachments[user] = eve" }
`),
    ]);
    const outcomes = await Promise.all(Array.from({ length: 1000 }, () => reached()));
    expect(new Set(outcomes)).toEqual(new Set(["12", "3"]));
    expect(outcomes.filter((outcome) => outcome === "12").length / 1000).toBeCloseTo(0.75, 1);
    await expect(reached({ user: "eve" })).rejects.toThrow("leaves none");
  });

  test("a generic call is routed as the call that it stands for", async () => {
    const { invoker } = await routed([conditions(["method = find & arguments[1] = 7 => region = west"])]);
    const call = async (name: string, args: unknown[]) => {
      const method = new GenericMethods().named(name, name);
      return (await invoker.invoke({ ...invocationOf("find", [name, null, args]), method })).value;
    };
    expect(await call("find", ["book", { $class: "long", $: 7 }])).toHaveLength(1);
    expect(await call("toString", [])).toHaveLength(4);
  });

  test("one outcome is one array, and with no rule at work it is the directory's own", async () => {
    const { directory, call } = await routed([conditions(["=> host = 10.*", "method = count => region = east"])]);
    expect(await call("find")).toBe(directory.providers);
    expect(await call("count")).toBe(await call("count"));
  });
});

describe("tags", () => {
  const GRAY = { "dubbo.tag": "gray" };
  const FORCE = { "dubbo.force.tag": "true" };

  test("published tags route with no rule", async () => {
    const { reached } = await routed([], {}, [GRAY, { "dubbo.tag": "blue" }]);
    expect([await reached(), await reached(GRAY), await reached({ "dubbo.tag": "red" })]).toEqual(["34", "1", "34"]);
    await expect(reached({ "dubbo.tag": "red", ...FORCE })).rejects.toThrow('none of 4 has the tag "red"');
    await expect((await routed([], {}, [GRAY, GRAY, GRAY, GRAY])).reached()).rejects.toThrow("none of 4 is untagged");
  });

  test("a call's tag outranks the consumer's", async () => {
    const { reached } = await routed([], GRAY, [GRAY, { "dubbo.tag": "blue" }]);
    expect([await reached(), await reached({ "dubbo.tag": "blue" })]).toEqual(["1", "2"]);
  });

  test("a rule outranks published tags, falls back by level, and can force its own tags", async () => {
    const rule = `
configVersion: v3.0
force: true
tags:
  - { name: gray, addresses: ["10.0.0.2:20881"] }
  - { name: gray|west, match: [{ key: region, value: { regex: "(?i)W\\\\p{Alpha}+" } }] }
  - { name: gone, addresses: [10.9.0.0/16] }
`;
    const { reached } = await routed([tags(rule)], {}, [GRAY]);
    const tagged = (tag: string, more = {}) => reached({ "dubbo.tag": tag, ...more });
    expect(await Promise.all(["", "gray", "gray|west|x", "gray|east", "other"].map((tag) => tagged(tag)))).toEqual([
      "4",
      "2",
      "3",
      "2",
      "4",
    ]);
    await expect(tagged("gone")).rejects.toThrow("has the tag");
    await expect(tagged("gray|east", FORCE)).rejects.toThrow("has the tag");
    expect(await tagged(`gray${"|x".repeat(500_000)}`)).toBe("2");
  });

  test("a rule concerns only its own application's providers", async () => {
    const { reached } = await routed([tags("tags: [{ name: gray, addresses: [10.0.0.*] }]")], {}, [
      { application: "b" },
    ]);
    expect([await reached(), await reached(GRAY)]).toEqual(["1", "234"]);
  });

  test.each(["(a+)+b", "(?=a)(a+)+b"])("the regular expression %s cannot hang a call", async (regex) => {
    const rule = { configVersion: "v3.0", tags: [{ name: "gray", match: [{ key: "id", value: { regex } }] }] };
    const { reached, logs } = await routed([tags(JSON.stringify(rule))], {}, [{ id: "a".repeat(60) }]);
    expect([await reached(GRAY), logs]).toEqual(["1234", []]);
  });
});

describe("bad rules", () => {
  test.each([
    ["conditions: [", "line 1"],
    ["just words", "mapping"],
    ["conditions: 7", "conditions must be a list"],
    ["force: true", "it has no conditions"],
    ["conditions: ['=> = east']", "unexpected"],
    ["conditions: ['=> region == east']", "unexpected"],
    ["{ configVersion: v4.0, conditions: ['=>'] }", "newer than v3.1"],
    ["{ configVersion: v3.1, conditions: [{ to: [{ weight: much }] }] }", "weight must be a whole number"],
    [`conditions: ['=> ${"&".repeat(200_000)} = x']`, "unexpected"],
  ])("case %# is reported once, and the last good rule stays", async (text, reason) => {
    const { directory, reached, logs } = await routed([conditions(["=> region = west"])]);
    await directory.publish(condition(text));
    await directory.publish(condition(text));
    expect(await reached()).toBe("3");
    expect(logs).toEqual([expect.stringMatching(new RegExp(`last good version stays.*${SERVICE_KEY}.*${reason}`))]);
    await directory.publish(condition("{ enabled: false, conditions: ['=>'] }"));
    expect(await reached()).toBe("1234");
  });

  test.each<RuleText>([
    { kind: "script", key: "shop.script-router", text: "type: javascript\nscript: 'globalThis.ran = true'" },
    url("script://0.0.0.0/S?type=javascript&rule=globalThis.ran%3Dtrue"),
    url("route://0.0.0.0/S?router=script&rule=globalThis.ran%3Dtrue"),
  ])("the script in $key is refused", async (rule) => {
    const { reached, logs } = await routed([rule]);
    expect(await reached()).toBe("1234");
    expect(logs).toEqual([expect.stringContaining("script rules are never run")]);
    expect(globalThis).not.toHaveProperty("ran");
  });

  test("any condition is either reported, or routes to some of the providers or to none", async () => {
    const words = ["=>", "=", "!=", "&", ",", " ", "*", "~", "$", "1", "region", "east", "arguments[0]", "__proto__"];
    const { directory, reached } = await routed([]);
    await fc.assert(
      fc.asyncProperty(fc.array(fc.constantFrom(...words)), async (parts) => {
        await directory.publish(conditions([parts.join("")]));
        expect(await reached().catch((error) => error.code)).toMatch(/^(1?2?3?4?|unavailable)$/);
      }),
      { seed: 1, numRuns: 300 },
    );
  });
});
