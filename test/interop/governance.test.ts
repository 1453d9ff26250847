import { defineService, defineTypes } from "@dubbo-ts/runtime/codegen-v1";
import { accessKeyAuth, basicAuth, rateLimit, validation } from "@dubbo-ts/runtime/filters";
import { openTelemetry } from "@dubbo-ts/runtime/opentelemetry";
import { trace } from "@opentelemetry/api";
import { NodeTracerProvider } from "@opentelemetry/sdk-trace-node";
import fc from "fast-check";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import {
  invocationOf,
  joinScripted,
  provider,
  scriptedCluster,
  scriptedDirectory,
} from "../../packages/runtime/src/cluster/testing/scripted.js";
import { argumentText } from "../../packages/runtime/src/rules/java-text.js";
import { testApp } from "../app/fixture.js";
import { Bell, Desk } from "../gen/governance/index.js";
import { startPeer } from "../harness/index.js";

let java: Awaited<ReturnType<typeof startPeer>>;

beforeAll(async () => {
  java = await startPeer({ suite: "governance", main: "governance.GovernancePeer" });
});
afterAll(() => java?.stop());

const desk = (name) => ({ who: () => name, enroll: (member) => member.name });

async function serve(service, implementation, options) {
  const app = testApp({ server: { host: "127.0.0.1", port: 0 } });
  app.provide(service, implementation, { version: "1.0", ...options });
  await app.start();
  return `127.0.0.1:${app.address.port}`;
}

describe("consistent hash", () => {
  const types = defineTypes({
    Day: { enum: ["MONDAY", "FRIDAY"] },
    "governance.Keys$Point": { record: true, fields: { x: "int", y: "double" } },
    "governance.Keys$Account": { fields: { id: "long", name: "String" } },
  });
  const addresses = Array.from({ length: 9 }, (_, index) => `127.0.0.1:${20_880 + index}`);
  const counting = Array.from({ length: 200 }, (_, index) => String(index * 7919 - 1000));
  const reals = ["1", "-0", "0.1", "0.001", "0.0001", "9999999", "10000000", "1.5e30", "16777217", "NaN", "-Infinity"];
  const times = ["10:00:00", "10:00:30", "00:00:00.5", "10:00:00.00012", "10:00:00.000000001", "10:00:00.000"];
  const dated = (zone) => times.map((time) => `2026-01-02T${time}${zone}`);

  test.each([
    ["String", [...counting, "", "订单😀", null], String],
    ["long", [...counting, "9223372036854775807"], BigInt],
    ["int", counting, Number],
    ["double", reals, Number],
    ["float", reals, Number],
    ["boolean", ["true", "false"], (text) => text === "true"],
    ["java.math.BigDecimal", ["1.50", "-0.00", "0.000001", "0.00000012", "1E+3", "12e-1", "0e-9", "007"], String],
    ["java.util.UUID", ["123E4567-E89B-12D3-A456-426614174000"], String],
    ["java.time.Instant", dated("Z"), String],
    ["java.time.LocalDateTime", dated(""), String],
    ["java.time.ZonedDateTime", dated("+08:00[Asia/Shanghai]"), String],
    ["Day", ["MONDAY", "FRIDAY"], String],
    ["java.util.List<Double>", ["1", "0.5"], (text) => [Number(text), 2]],
    ["java.util.Map<String, Long>", ["1", "2"], (text) => ({ id: BigInt(text) })],
    ["governance.Keys$Point", ["1", "2"], (text) => ({ y: 1, x: Number(text) })],
    ["governance.Keys$Account", ["1", "2"], (text) => ({ name: "Ann", id: BigInt(text) })],
  ])("picks what Java's class picks for a %s", async (type, texts, toValue) => {
    const service = defineService(types, { name: "Keys", methods: { find: { params: { key: type, page: "int" } } } });
    for (const settings of [{}, { "hash.nodes": "30", "hash.arguments": "1,0,5" }]) {
      const providers = addresses.map((address) => provider(address, settings, () => address));
      const { call } = scriptedCluster(providers, { loadbalance: "consistenthash" }, {}, service);
      const ours = texts.map(async (text) => {
        const args = [text === null ? null : toValue(text), 7];
        return [argumentText(invocationOf("find", args, {}, service), 0), await call("find", args)];
      });
      const query = Object.entries(settings).map((pair) => pair.join("="));
      expect(await Promise.all(ours)).toEqual(await java.call("hash", addresses, query.join("&"), type, texts));
    }
  });
});

test("tag rules leave what Java's class leaves", async () => {
  const fleet = {
    "10.0.0.1:20880": { region: "east" },
    "10.0.0.2:20880": { region: "east-2", "dubbo.tag": "b" },
    "10.0.1.3:20881": { region: "West" },
    "10.1.1.4:20882": { "dubbo.tag": "a" },
    "10.1.1.5:20880": {},
  };
  const queries = Object.entries(fleet).map(([address, params]) => [address, String(new URLSearchParams(params))]);
  const directory = scriptedDirectory(
    Object.entries(fleet).map(([address, params]) => provider(address, params)),
    {},
    true,
  );
  const cluster = async (call) => ({ value: call.providers().map(({ address }) => address), attachments: {} });
  const { call } = joinScripted(directory, {}, { cluster });
  const calls = ["", "a", "b", "a|b", "a|c|d", "c"].flatMap((tag) =>
    ["true", "false"].map((force) => ({ "dubbo.tag": tag, "dubbo.force.tag": force })),
  );
  const address = fc.constantFrom(
    "10.0.0.1:20880",
    "10.0.0.2",
    "0.0.0.0:20882",
    "10.0.*.*",
    "10.1.1.4-9:20880",
    "10.1.0.0/16",
    "10.9.9.9",
  );
  const value = fc.constantFrom(
    { exact: "east" },
    { prefix: "east" },
    { regex: "(?i)w\\p{Lower}+" },
    { wildcard: "*" },
    { empty: "true" },
    { noempty: "true" },
    { exact: "north" },
  );
  const tag = fc
    .tuple(fc.constantFrom("a", "b", "a|b"), fc.oneof(address, value))
    .map(([name, by]) =>
      typeof by === "string" ? { name, addresses: [by] } : { name, match: [{ key: "region", value: by }] },
    );
  const tags = fc.uniqueArray(tag, { selector: ({ name }) => name, minLength: 1 });
  await fc.assert(
    fc.asyncProperty(fc.record({ configVersion: fc.constant("v3.0"), force: fc.boolean(), tags }), async (rule) => {
      const text = JSON.stringify(rule);
      await directory.publish({ kind: "tag", key: "desks.tag-router", text });
      const ours = calls.map((attachments) => call("find", [], { attachments }).catch(() => []));
      expect(await Promise.all(ours)).toEqual(await java.call("routeByTag", text, Object.fromEntries(queries), calls));
    }),
    { seed: 1, numRuns: 50 },
  );
});

const SCHEMES = {
  token: {
    java: (secret) => ({ token: secret }),
    provider: (secret) => ({ token: secret }),
    consumer: (secret) => ({ parameters: { token: secret } }),
  },
  basic: {
    java: (password) => ({ auth: "true", username: "ann", password }),
    provider: (password) => ({ filters: [basicAuth({ username: "ann", password })] }),
  },
  accesskey: {
    java: (secret) => ({ auth: "true", authenticator: "accesskey", ".accessKeyId": "ann", ".secretAccessKey": secret }),
    provider: (secretAccessKey) => ({ filters: [accessKeyAuth({ accessKeyId: "ann", secretAccessKey })] }),
  },
};

describe.each(Object.keys(SCHEMES))("%s", (group) => {
  const { java: javaSettings, provider: providerOptions, consumer = providerOptions } = SCHEMES[group];
  const consume = (service, url, secret) =>
    testApp().consume(service, { url, group, version: "1.0", ...consumer(secret) });

  test.each(["dubbo", "tri"])("Java admits us over %s, with the right secret only", async (protocol) => {
    const own = `${group}-${protocol}`;
    const url = `${protocol}://127.0.0.1:${await java.call("provideDesk", protocol, own, javaSettings("right"))}`;
    const client = (secret) => testApp().consume(Desk, { url, group: own, version: "1.0", ...consumer(secret) });
    expect(await client("right").who("key", 1)).toBe("java");
    await expect(client("guessed").who("key", 1)).rejects.toThrow(/token|auth/i);
  });

  test.each(["dubbo", "tri"])("we admit Java over %s, with the right secret only", async (protocol) => {
    const url = `${protocol}://${await serve(Desk, desk("node"), { group, ...providerOptions("right") })}`;
    expect(await java.call("callDesk", url, group, javaSettings("right"), 1)).toEqual(["node"]);
    const [refusal] = await java.call<string[]>("callDesk", url, group, javaSettings("guessed"), 1);
    expect(refusal).toMatch(/RpcException: .*is wrong/s);
  });

  test.each(["dubbo", "tri"])("Java calls Java through us over %s, with a secret for each hop", async (protocol) => {
    const own = `${group}-${protocol}-behind`;
    const behind = `${protocol}://127.0.0.1:${await java.call("provideDesk", protocol, own, javaSettings("second"))}`;
    const client = testApp().consume(Desk, { url: behind, group: own, version: "1.0", ...consumer("second") });
    const relay = { ...desk("node"), who: (key, page, context) => client.who(key, page, context) };
    const url = `${protocol}://${await serve(Desk, relay, { group, ...providerOptions("first") })}`;
    expect(await java.call("callDesk", url, group, javaSettings("first"), 1)).toEqual(["java"]);
  });

  test("a protobuf service is guarded both ways", async () => {
    const theirs = `tri://127.0.0.1:${await java.call("provideBell", group, javaSettings("right"))}`;
    expect(await consume(Bell, theirs, "right").ring({})).toHaveProperty("text", "java");
    await expect(consume(Bell, theirs, "guessed").ring({})).rejects.toThrow(/token|auth/i);
    const ours = `tri://${await serve(Bell, { ring: () => ({ text: "node" }) }, { group, ...providerOptions("right") })}`;
    expect(await java.call("callBell", ours, group, javaSettings("right"))).toBe("node");
    expect(await java.call("callBell", ours, group, javaSettings("guessed"))).toContain("is wrong");
  });
});

describe.each(["dubbo", "tri"])("a Java consumer over %s", (protocol) => {
  test("is refused by a limit, and goes elsewhere unless Triple hands it the status as a result", async () => {
    const filters = [rateLimit({ calls: 1, intervalMs: 3_600_000 })];
    const addresses = [
      await serve(Desk, desk("limited"), { group: "g", filters }),
      await serve(Desk, desk("free"), { group: "g" }),
    ];
    const url = addresses.map((address) => `${protocol}://${address}`).join(";");
    const outcomes = await java.call<string[]>("callDesk", url, "g", { loadbalance: "roundrobin" }, 6);
    const refused = protocol === "tri" ? expect.stringContaining("RESOURCE_EXHAUSTED") : "free";
    expect(outcomes.sort()).toEqual([refused, refused, "free", "free", "free", "limited"]);
  });

  test("gets every violation as an exception, and does not retry", async () => {
    let attempts = 0;
    const counting = (next) => ({ invoke: (invocation) => next.invoke(++attempts && invocation) });
    const address = await serve(Desk, desk("node"), { group: "g", filters: [counting, validation()] });
    const outcome = await java.call<string>("enrollBadly", `${protocol}://${address}`, "g");
    for (const path of ["name", "badge", "roles", "roles[1]", "sponsor.name"])
      expect(outcome).toContain(`member.${path}: `);
    expect(attempts).toBe(1);
  });
});

describe("trace context", () => {
  beforeAll(() => new NodeTracerProvider().register());

  test.each(["dubbo", "tri"])("goes from Java through us to Java over %s", async (protocol) => {
    const group = `traced-${protocol}`;
    const filters = [openTelemetry()];
    const url = `${protocol}://127.0.0.1:${await java.call("provideDesk", protocol, group, {})}`;
    const back = testApp().consume(Desk, { url, group, version: "1.0", filters });
    const who = async () => `${trace.getActiveSpan().parentSpanContext.spanId} ${await back.who("", 1)}`;
    const address = await serve(Desk, { ...desk(""), who }, { group: "traced", filters });
    const [traceId, spanId] = ["ab".repeat(16), "cd".repeat(8)];
    expect(await java.call("callTraced", `${protocol}://${address}`, `00-${traceId}-${spanId}-01`)).toMatch(
      new RegExp(`^${spanId} 00-${traceId}-(?!${spanId})[0-9a-f]{16}-01$`),
    );
  });
});
