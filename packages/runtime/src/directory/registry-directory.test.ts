import { describe, expect, onTestFinished, test, vi } from "vitest";
import type { Target } from "../core/protocol.js";
import { parseServiceUrl } from "../core/service-url.js";
import { linkRoles } from "../registry/link.js";
import { createMemoryRegistry } from "../registry/memory-registry.js";
import { describeApplication } from "../registry/metadata/metadata-info.js";
import { MetadataClient } from "../registry/metadata/metadata-service.js";
import type { Member, UrlListKey } from "../registry/registry.js";
import { markMetadata, markUrl } from "../registry/switched-off.js";
import { connectTo } from "../registry/testing/registry-contract.js";
import { Watches } from "../registry/watches.js";
import type { RuleText } from "../rules/route-rules.js";
import { Applications } from "./applications.js";
import { RegistryDirectory } from "./registry-directory.js";
import { fakeReference, Greeter, greet } from "./testing/fake-reference.js";

vi.mock("../core/service-url.js", { spy: true });

const until = (check: () => unknown) => vi.waitFor(check, { timeout: 20_000, interval: 5 });

/** `dubbo://a:1?x=1` stands for a URL of Greeter. */
function url(text: string, category: UrlListKey["category"] = "providers"): Member {
  const list = { interfaceName: Greeter.name, category, group: "", version: "" };
  return { kind: "url", list, url: text.replace(/\?|$/, `/${Greeter.name}?`) };
}

function instance(host: string, revision: string, more = {}): Member {
  const metadata = { "dubbo.metadata.revision": revision, ...more };
  return { kind: "instance", instance: { application: "greeters", host, port: 1, metadata } };
}

const infoOf = (...urls: string[]) =>
  describeApplication(
    "greeters",
    urls.map((text) => parseServiceUrl(text.replace(/\?|$/, `/${Greeter.name}?`))),
  );

async function setUp(members: Member[] = []) {
  const registry = createMemoryRegistry();
  const writer = await connectTo(registry);
  for (const member of members) await writer.register(member);
  await writer.write({ kind: "mapping", interfaceName: Greeter.name }, "greeters");
  const logged: string[] = [];
  const log = (_: unknown, message: string) => void logged.push(message);
  const logger = { debug() {}, info() {}, warn: log, error: log };
  const answer = vi.fn<(target: Target, revision: unknown) => unknown>(() => infoOf("dubbo://x:1"));
  const metadata = new MetadataClient((target) => ({
    available: true,
    invoke: async ({ args }) => ({ value: await answer(target, args[0]), exception: undefined, attachments: {} }),
    connect: async () => {},
    close() {},
  }));
  const access = { watches: new Watches(linkRoles(registry, logger), undefined), metadata, logger };
  const applications = new Applications(access);
  onTestFinished(() => access.watches.close());

  async function open(params: Record<string, string> = {}, { emptyProtection = false, protocols = "dubbo,tri" } = {}) {
    const fake = fakeReference(params);
    const directory = new RegistryDirectory(access, applications, {
      reference: { ...fake.reference, protocols: new Set(protocols.split(",")) },
      consumer: { protocol: "consumer", host: "me", port: 0, path: Greeter.name, params: fake.reference.params },
      mode: "all",
      providedBy: [],
      emptyProtection,
      onClose() {},
    });
    onTestFinished(() => directory.close());
    const rules: (readonly RuleText[])[] = [];
    directory.routing.watch(async (texts) => void rules.push(await texts));
    expect(directory.providers).toBeUndefined();
    await directory.ready;
    const hosts = () => directory.providers?.map((provider) => provider.url.host);
    const weights = () => directory.providers?.map((provider) => provider.settings(greet).weight);
    return { ...fake, directory, rules, hosts, weights };
  }
  return { registry, writer, logged, answer, open };
}

describe("matching", () => {
  const registered = ["a:1", "b:1?group=x", "c:1?group=y&version=1", "d:1?version=2", "e:1?default.version=2"];

  test.each([
    [{}, "a"],
    [{ group: "x" }, "b"],
    [{ group: "x, y", version: "*" }, "bc"],
    [{ group: "*", version: "1,2" }, "cde"],
    [{ version: "0.0.0" }, "a"],
  ])("%o finds %s", async (params, expected) => {
    const { open } = await setUp(registered.map((text) => url(`dubbo://${text}`)));
    expect((await open(params)).hosts()?.join("")).toBe(expected);
  });

  test.each([
    ["dubbo://a:1?version=2", {}, "with version 2, and none was asked for"],
    ["dubbo://a:1", { group: "g" }, "with no group, and g was asked for"],
    ["rmi://a:1", {}, "with protocol rmi, and dubbo or tri is needed"],
    ["dubbo://a:1", { protocol: "tri" }, "with protocol dubbo, and tri is needed"],
    ["dubbo://a", {}, "with no port"],
    [
      "dubbo://a:1?serialization=kryo",
      {},
      "accepting only the serialization kryo, and hessian2 or fastjson2 or fastjson is needed",
    ],
    ["dubbo://a:1?enabled=false", {}, "but disabled"],
    ["dubbo://a:1?disabled=true&enabled=true", {}, "but disabled"],
  ])("%s is passed over by %o, and the reason is given", async (text, params, reason) => {
    const { directory, targets } = await (await setUp([url(text)])).open(params);
    expect([directory.providers, targets]).toEqual([[], []]);
    expect(directory.explain()).toBe(`1 is registered in memory, ${reason}`);
  });

  test("an address counts once: the preferred protocol, and the newest process", async () => {
    const texts = ["tri://a:1", "dubbo://a:1?timestamp=2", "dubbo://a:1?timestamp=1", "rmi://b:1?ext.protocol=tri"];
    const { targets } = await (await setUp(texts.map((text) => url(text)))).open();
    const found = targets.map(({ url }) => [url.protocol, url.host, url.params.get("timestamp")]);
    expect(found).toEqual([
      ["dubbo", "a", "2"],
      ["tri", "b", undefined],
    ]);
  });

  test("a service's own settings outrank its instance's metadata", async () => {
    const { open, answer } = await setUp([instance("a", "r", { weight: "5", zone: "east" })]);
    answer.mockReturnValue(infoOf("dubbo://x:1?weight=7"));
    const { weights, targets } = await open();
    expect([weights(), targets[0]?.url.params.get("zone")]).toEqual([[7], "east"]);
  });

  test("rest is used only while there is nothing else", async () => {
    const { open, writer } = await setUp([url("rest://a:1?serialization=json")]);
    const { hosts } = await open({}, { protocols: "dubbo,rest" });
    expect(hosts()).toEqual(["a"]);
    await writer.register(url("dubbo://b:1"));
    expect(hosts()).toEqual(["b"]);
    await writer.unregister(url("dubbo://b:1"));
    expect(hosts()).toEqual(["a"]);
  });

  test("a name that is no URL is reported once, and the others count", async () => {
    const { open, writer, logged } = await setUp([url("nonsense"), url("dubbo://a:1")]);
    const { hosts } = await open();
    await writer.register(url("dubbo://b:1"));
    expect([hosts(), logged]).toEqual([["a", "b"], [expect.stringContaining("ignoring one of the providers")]]);
  });
});

describe("changes", () => {
  test("one change among 5,000 parses one URL, opens one endpoint and keeps every other provider", async () => {
    const { open, writer } = await setUp(Array.from({ length: 5000 }, (_, index) => url(`dubbo://h${index}:1`)));
    const { directory, targets, open: endpoints } = await open();
    const before = new Set(directory.providers);
    vi.mocked(parseServiceUrl).mockClear();
    await writer.register(url("dubbo://h7:1?timestamp=1"));
    await writer.unregister(url("dubbo://h7:1"));
    expect(parseServiceUrl).toHaveBeenCalledTimes(1);
    expect([targets.length, endpoints.size]).toEqual([5001, 5000]);
    expect(directory.providers?.filter((provider) => !before.has(provider))).toMatchObject([{ address: "h7:1" }]);
  });

  test("a change that concerns another version keeps the array, and closing closes every endpoint", async () => {
    const { open, writer } = await setUp([url("dubbo://a:1")]);
    const { directory, open: endpoints } = await open();
    const before = directory.providers;
    await writer.register(url("dubbo://b:1?version=2"));
    expect(directory.providers).toBe(before);
    directory.close();
    await writer.register(url("dubbo://c:1"));
    expect(endpoints.size).toBe(0);
  });

  test("empty protection keeps the last providers until there are others", async () => {
    const { open, writer } = await setUp([url("dubbo://a:1"), url("dubbo://z:1?version=2")]);
    const [plain, guarded] = [await open(), await open({}, { emptyProtection: true })];
    await writer.unregister(url("dubbo://a:1"));
    expect([plain.hosts(), guarded.hosts()]).toEqual([[], ["a"]]);
    await writer.register(url("dubbo://b:1"));
    expect([guarded.hosts(), guarded.open.size]).toEqual([["b"], 1]);
  });
});

describe("an address that is switched off at one level", () => {
  const switchedOff = (text: string) => ({ ...url(text), url: markUrl(url(text).url) });

  test.each([
    ["the instance", [url("dubbo://a:1"), instance("a", "r", markMetadata({}))]],
    ["the URL", [switchedOff("tri://a:1"), instance("a", "r")]],
    ["the instance's metadata", [url("dubbo://a:1"), instance("a", "r", { disabled: "true" })]],
    ["the URL's parameters", [url("tri://a:1?enabled=false"), instance("a", "r")]],
    [
      "an instance with two ports",
      [url("tri://a:2"), instance("a", "r", markMetadata({ "dubbo.endpoints": '[{"port":2}]' }))],
    ],
  ])("by %s is not used", async (_, members) => {
    const { open } = await setUp([...members, url("dubbo://b:1")]);
    expect((await open()).hosts()).toEqual(["b"]);
  });

  test("by a weight of 0 keeps that weight", async () => {
    const { open } = await setUp([url("dubbo://a:1?weight=5"), instance("a", "r", { weight: "0" })]);
    expect((await open()).weights()).toEqual([0]);
  });

  test("is used for its other versions, and when only its forerunner was disabled", async () => {
    const stale = ["dubbo://b:1?timestamp=1&disabled=true", "dubbo://b:1?timestamp=2"].map((text) => url(text));
    const { open } = await setUp([switchedOff("dubbo://a:1?version=2"), ...stale, instance("a", "r")]);
    expect((await open()).hosts()).toEqual(["b", "a"]);
  });

  test("is named as the reason, is not kept by empty protection, and comes back", async () => {
    const { open, writer, answer } = await setUp([url("dubbo://a:1")]);
    const { hosts, directory, open: endpoints } = await open({}, { emptyProtection: true });
    await writer.register(instance("a", "r", markMetadata({})));
    expect([hosts(), endpoints.size, directory.explain()]).toEqual([[], 0, "switched off in memory: a:1"]);
    expect(answer).not.toHaveBeenCalled();
    await writer.register(instance("a", "r"));
    expect(hosts()).toEqual(["a"]);
  });
});

describe("metadata", () => {
  test("is fetched once for each revision, whatever the number of instances and services", async () => {
    const { open, writer, answer } = await setUp([instance("a", "r1"), instance("b", "r1"), instance("none", "0")]);
    const [{ hosts }] = await Promise.all([open(), open()]);
    await writer.register(instance("c", "r1"));
    await writer.register(instance("d", "r2"));
    await until(() => expect(hosts()).toEqual(["a", "b", "c", "d"]));
    await writer.unregister(instance("d", "r2"));
    await writer.register(instance("e", "r2"));
    expect(hosts()).toEqual(["a", "b", "c", "e"]);
    expect(answer.mock.calls.map(([{ group, version }, revision]) => [group, version, revision])).toEqual([
      ["greeters", "1.0.0", "r1"],
      ["greeters", "1.0.0", "r2"],
    ]);
  });

  test("comes from another instance if one fails", async () => {
    const { open, answer, logged } = await setUp(["a", "b", "c"].map((host) => instance(host, "r1")));
    answer.mockRejectedValueOnce(new Error("down")).mockReturnValueOnce(null);
    expect([(await open()).hosts(), logged]).toEqual([["a", "b", "c"], []]);
    expect(new Set(answer.mock.calls.map(([target]) => target.url.host)).size).toBe(3);
  });

  test("that no instance gives is explained, and asked for again", async () => {
    const { open, answer } = await setUp([instance("a", "r1")]);
    answer.mockRejectedValueOnce(new Error("down"));
    const { directory, hosts } = await open();
    expect(directory.explain()).toBe("the metadata of greeters at a:1 cannot be read: down");
    await until(() => expect(hosts()).toEqual(["a"]));
  });

  test("an instance keeps serving while its next revision is fetched", async () => {
    const { open, writer, answer } = await setUp([instance("a", "r1")]);
    const { weights } = await open();
    answer.mockReturnValueOnce(infoOf("dubbo://x:1?weight=5"));
    await writer.register(instance("a", "r2"));
    expect(weights()).toEqual([100]);
    await until(() => expect(weights()).toEqual([5]));
  });

  test("an instance's own keys, its endpoints and the address of its metadata service count", async () => {
    const keys = {
      timestamp: "7",
      "dubbo.endpoints": '[{"port":2,"protocol":"dubbo"},{"port":3,"protocol":"tri"}]',
      "dubbo.metadata-service.url-params": '{"protocol":"tri","port":"4"}',
      "meta-v": "2.0.0",
    };
    const { open, answer } = await setUp([instance("a", "r1", keys)]);
    answer.mockReturnValue(infoOf("tri://x"));
    const { targets } = await open();
    expect(answer.mock.calls[0]).toMatchObject([{ url: { port: 4 }, version: "2.0.0" }, { revision: "r1" }]);
    expect(targets[0]?.url).toMatchObject({ protocol: "tri", host: "a", port: 3 });
    expect(Object.fromEntries(targets[0]?.url.params ?? [])).toMatchObject({ application: "greeters", timestamp: "7" });
  });
});

describe("rules", () => {
  const SERVICE_RULE = `${Greeter.name}::.configurators`;
  const yaml = (weight: number, head = `key: ${Greeter.name}`) =>
    `${head}\nconfigs: [{ side: consumer, providerAddresses: [a], parameters: { weight: ${weight} } }]`;

  test("overrides apply from the first list on: URL, then application, then service", async () => {
    const { registry, open } = await setUp([
      ...["dubbo://a:1?weight=1", "dubbo://b:1?weight=1"].map((text) => url(text)),
      url("override://a:1?weight=2", "configurators"),
    ]);
    registry.setRule("shop.configurators", yaml(3, "scope: application\nkey: shop"));
    registry.setRule(SERVICE_RULE, yaml(4));
    const { directory, weights } = await open({ weight: "9" });
    const untouched = directory.providers?.[1];
    expect(weights()).toEqual([4, 9]);
    registry.setRule(SERVICE_RULE, undefined);
    await until(() => expect(weights()).toEqual([3, 9]));
    registry.setRule("shop.configurators", undefined);
    await until(() => expect(weights()).toEqual([2, 9]));
    expect(directory.providers?.[1]).toBe(untouched);
  });

  test.each(["", "::", ":1:g", ":1", ":other"])(
    "a service's override applies with its name and '%s' as the key",
    async (end) => {
      const { registry, open } = await setUp([url("dubbo://a:1?group=g&version=1")]);
      registry.setRule(`${Greeter.name}:1:g.configurators`, yaml(4, `key: '${Greeter.name}${end}'`));
      expect((await open({ group: "g", version: "1" })).weights()).toEqual([4]);
    },
  );

  test.each([
    ["", [4, 4]],
    [":*:", [4, 4]],
    [":2", [100, 4]],
    [":1:", [4, 100]],
  ])("among several versions, the key that ends in '%s' gives %j", async (end, expected) => {
    const { registry, open } = await setUp([url("dubbo://a:1?version=1"), url("dubbo://a:1?version=2")]);
    registry.setRule(`${Greeter.name}:*:.configurators`, yaml(4, `key: '${Greeter.name}${end}'`));
    expect((await open({ version: "*" })).weights()).toEqual(expected);
  });

  test.each([
    [{}, Greeter.name, `${Greeter.name}::`],
    [{ version: "1" }, `${Greeter.name}:1`, `${Greeter.name}:1:`],
    [{ version: "1", group: "g" }, `g*${Greeter.name}:1`, `${Greeter.name}:1:g`],
  ])("for %o, the rules of %s count while %s has none", async (params, older, newer) => {
    const { registry, open } = await setUp([url(`dubbo://a:1?${new URLSearchParams(params)}`)]);
    const publish = (start: string, weight?: number) => {
      registry.setRule(`${start}.configurators`, weight && yaml(weight));
      registry.setRule(`${start}.condition-router`, weight && String(weight));
    };
    publish(older, 2);
    const { weights, rules } = await open(params);
    const inForce = () => [weights(), rules.at(-1).map(({ text }) => text)];
    expect(inForce()).toEqual([[2], ["2"]]);
    publish(newer, 3);
    publish(older, 4);
    await until(() => expect(inForce()).toEqual([[3], ["3"]]));
    publish(newer);
    await until(() => expect(inForce()).toEqual([[4], ["4"]]));
    publish(older);
    await until(() => expect(inForce()).toEqual([[100], []]));
  });

  test("the copies of newer rules that are made for Dubbo 2.6 are left to it", async () => {
    const { open } = await setUp([
      url("dubbo://a:1?weight=1"),
      url("override://a:1?weight=2&compatible_config=true", "configurators"),
      url("route://0.0.0.0?rule=x&compatible_config=true", "routers"),
    ]);
    const { weights, rules } = await open();
    expect([weights(), rules.at(-1)]).toEqual([[1], []]);
  });

  test("a broken override is reported, and the last good one stays", async () => {
    const { registry, open, logged } = await setUp([url("dubbo://a:1")]);
    registry.setRule(SERVICE_RULE, yaml(4));
    const { weights } = await open();
    registry.setRule(SERVICE_RULE, `key: ${Greeter.name}\nconfigs: [{ side: consumer }]`);
    const why = "is broken, and the last good one stays: configs[0].parameters must set something";
    await until(() => expect(logged).toEqual([`the rule ${SERVICE_RULE} ${why}`]));
    expect(weights()).toEqual([4]);
  });

  test("routers have every rule's text before the first list, and each change after it", async () => {
    const route = url("route://0.0.0.0?rule=x", "routers");
    const { registry, open, writer } = await setUp([url("dubbo://a:1?application=greeters"), route]);
    const keys = [`${Greeter.name}::.condition-router`, "shop.condition-router", "greeters.tag-router"];
    for (const key of [...keys, "unrelated.tag-router"]) registry.setRule(key, "text");
    const { rules } = await open();
    expect(rules.at(-1)).toMatchObject([
      { kind: "url", text: expect.stringContaining("route://") },
      { kind: "condition", key: keys[0] },
      { kind: "condition", key: keys[1] },
      { kind: "tag", key: keys[2], text: "text", application: "greeters" },
    ]);
    for (const key of keys) registry.setRule(key, undefined);
    await writer.unregister(route);
    await until(() => expect(rules.at(-1)).toEqual([]));
  });
});
