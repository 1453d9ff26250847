// biome-ignore-all lint/suspicious/noTemplateCurlyInString: these are Spring's placeholders
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createApp } from "@dubbo-ts/runtime";
import { loadConfig } from "@dubbo-ts/runtime/config";
import fc from "fast-check";
import { afterAll, expect, test } from "vitest";
import { decode, echoReply, rawProvider } from "../dubbo/raw.js";
import { Notes, notes } from "../rest/fixture.js";
import { Echo, echoing, recorder, testApp } from "./fixture.js";

const folder = mkdtempSync(join(tmpdir(), "config "));
afterAll(() => rmSync(folder, { recursive: true }));

/** Loads files given as name and content. The options that it returns are ones that createApp accepts. */
function load(contents, { env = {}, defaults = {}, ...rest } = {}) {
  const files = Object.entries(contents).map(([name, content]) => {
    writeFileSync(join(folder, name), content);
    return join(folder, name);
  });
  const log = recorder();
  const { logger, ...options } = loadConfig({ files, env, defaults: { logger: log, ...defaults }, ...rest });
  createApp(options);
  return { options, warnings: log.lines.map(({ message }) => message.replace(`${folder}/`, "")) };
}

const named = (lines) => ({ "dubbo.properties": `dubbo.application.name=shop\n${lines}` });

test("ejection and the retry budget are tuned by keys, unless they are off", () => {
  const { options, warnings } = load(
    named(`dubbo.consumer.outlier-detection.slow-factor=off
dubbo.consumer.outlierDetection.baseEjection=2000
dubbo.consumer.retry-budget.percent=20
dubbo.consumer.retry-budget=false
dubbo.reference.a.Shop.retry-budget.burst=5`),
  );
  expect(options.consumer).toEqual({
    outlierDetection: { slowFactor: false, baseEjectionMs: 2000 },
    retryBudget: false,
  });
  expect(options.references).toEqual({ "a.Shop": { retryBudget: { burst: 5 } } });
  expect(warnings).toEqual([
    expect.stringMatching(/retry-budget\.percent.*no effect, since dubbo\.consumer\.retry-budget is off/),
  ]);
});

test("a Spring Boot application.yml gives the app's options", () => {
  const yaml = `
spring:
  application: { name: shop }
  datasource: { url: "\${DB_URL}", version: @project.version@ }
zookeeper.host: 127.0.0.2
dubbo:
  scan: { base-packages: com.acme }
  application:
    qosEnable: true
    qos_port: 33333
    register-mode: instance
    service-discovery: { migration: FORCE_APPLICATION }
  registries:
    sh: { address: "zookeeper://\${zookeeper.host:127.0.0.1}:\${ZK_PORT:2181}", preferred: true, timeout: 20000 }
    bj: { protocol: zookeeper, address: "127.0.0.3,127.0.0.4", port: 2182, parameters: { session: 5000 } }
  protocols:
    main: { name: tri, port: -1, threads: 200, payload: 1024 }
  provider: { version: 1.10, weight: 200, token: true, registry-ids: [sh, bj], protocol-ids: main, delay: 500 }
  consumer: { check: false, timeout: 3000, hash.arguments: "0,1", parameters: { region: east } }
  reference:
    com.acme.UserService: { retries: 0, find: { timeout: 50 } }
`;
  expect(load({ "application.yml": yaml })).toEqual({
    warnings: [],
    options: {
      name: "shop",
      qos: { port: 33333 },
      registerMode: "instance",
      registries: {
        sh: { address: "zookeeper://127.0.0.2:2181", preferred: true, timeoutMs: 20000 },
        bj: { address: "zookeeper://127.0.0.3:2182,127.0.0.4:2182?session=5000" },
      },
      server: { port: 0 },
      protocols: ["tri", "http"],
      limits: { payloadBytes: 1024 },
      provider: { version: "1.10", weight: 200, token: true, registry: ["sh", "bj"], protocol: ["tri"], delayMs: 500 },
      consumer: {
        subscribeMode: "instance",
        check: false,
        timeoutMs: 3000,
        hashArguments: [0, 1],
        parameters: { region: "east" },
      },
      references: { "com.acme.UserService": { retries: 0, methods: { find: { timeoutMs: 50 } } } },
    },
  });
});

test("the environment outranks later files, which outrank earlier ones and then the defaults", () => {
  const files = {
    "a.properties": "dubbo.consumer.timeout=2\ndubbo.consumer.retries=2\ndubbo.consumer.forks=${UNSET}",
    "b.yml": "dubbo.consumer: { retries: 3, forks: 3 }\ndubbo.registry.group: team",
  };
  const consumer = { timeoutMs: 1, retries: 1, forks: 1, check: false };
  const defaults = { name: "shop", registry: "zookeeper://127.0.0.1:1", consumer };
  const env = {
    DUBBO_CONSUMER_FORKS: "4",
    DUBBO_REGISTRIES_B_ADDRESS: "N/A",
    DUBBO_PORT: "tcp://x",
    DUBBO_PORT_TO_BIND: "7",
  };
  expect(load(files, { defaults, env })).toEqual({
    warnings: [],
    options: {
      name: "shop",
      consumer: { timeoutMs: 2, retries: 3, forks: 4, check: false },
      registries: { default: { address: "zookeeper://127.0.0.1:1", group: "team" } },
      server: { port: 7 },
    },
  });
});

test("a reference's keys outrank the options in code", async () => {
  const { url } = await rawProvider(({ id, body }, socket) => socket.write(echoReply(id, decode(body).at(-1).timeout)));
  const keys = `dubbo.reference.test.Echo.url=${url}\ndubbo.reference.test.Echo.echo.timeout=20007`;
  const app = testApp(load(named(keys)).options);
  expect(await app.consume(Echo, { methods: { echo: { timeoutMs: 1 } } }).echo("")).toBe("20007");
  const misspelt = testApp(load(named("dubbo.reference.test.Echo.ecko.timeout=5")).options);
  expect(() => misspelt.consume(Echo)).toThrow("the configuration of test.Echo: unknown option methods.ecko; did you");
});

test("only the documents of active profiles apply", () => {
  const yaml = `
spring.profiles.active: dev
dubbo.application.name: base
---
spring.config.activate.on-profile: dev
dubbo.application.name: dev
---
spring.profiles: prod & !dev
dubbo.application.name: prod`;
  const nameWith = (env) => load({ "application.yaml": yaml }, { env }).options.name;
  expect([{}, { SPRING_PROFILES_ACTIVE: "prod" }, { SPRING_PROFILES_ACTIVE: "x" }].map(nameWith)).toEqual([
    "dev",
    "prod",
    "base",
  ]);
});

const clean = "dubbo.application.name=shop\n# 订单服务\ndubbo.provider.group=订单\n";
const gbk = Buffer.from(clean.replaceAll("订单", "\xb6\xa9\xb5\xa5").replace("服务", "\xb7\xfe\xce\xf1"), "latin1");

test.each([
  ["a BOM", `\ufeff${clean}`],
  ["CRLF", clean.replaceAll("\n", "\r\n")],
  ["UTF-16", Buffer.from(`\ufeff${clean}`, "utf16le")],
  ["big-endian UTF-16", Buffer.from(clean, "utf16le").swap16()],
  ["GBK", gbk],
  ["escapes and a continued line", "dubbo.application.name : sh\\\n  op\ndubbo.provider.group \\u8ba2\\u5355 "],
])("%s changes nothing", (_, content) => {
  expect(load({ "dubbo.properties": content }).options).toEqual({ name: "shop", provider: { group: "订单" } });
});

test("Latin-1 is told from GBK, and the option settles it", () => {
  const group = (content, encoding) => load({ "dubbo.properties": content }, { encoding }).options.provider.group;
  expect(group(Buffer.from("dubbo.application.name=a\ndubbo.provider.group=Zürich", "latin1"))).toBe("Zürich");
  expect(group(gbk, "latin1")).toBe("¶©µ¥");
});

test.each([
  [named("dubbo.consumer.timeout=3s"), /dubbo\.properties: dubbo\.consumer\.timeout: expected a whole number.*"3s"/],
  [named("dubbo.protocol.name=rmi"), /dubbo\.properties: dubbo\.protocol\.name: expected one of/],
  [named("dubbo.registry.address=${ZK}"), /dubbo\.registry\.address: \$\{ZK\} is not set/],
  [named("a=${b}\nb=${a}\ndubbo.provider.group=${a}"), /dubbo\.provider\.group: .* in a circle/],
  [named("dubbo.registry.group=a"), /dubbo\.registry\.address is not set/],
  [{ "application.yml": "password: hunter2\n\tb: 1" }, /^(?!.*hunter2).*application\.yml: .*line \d/s],
  [{ "dubbo.json": "" }, /dubbo\.json: expected a \.properties/],
  [{ "empty.yml": "" }, /dubbo\.application\.name is not set in .*empty\.yml/],
])("refuses %j", (files, message) => {
  expect(() => load(files)).toThrow(message);
});

test("a key that has no effect gets a warning", () => {
  const keys = [
    "consumer.timout=1",
    "regsitry.address=x",
    "consumer.executes=1",
    "protocols.a.port=1",
    "protocols.b.port=2",
  ];
  const { warnings } = load(named(keys.map((key) => `dubbo.${key}`).join("\n")), {
    env: { DUBBO_PROVIDER_WIEGHT: "1" },
  });
  expect(warnings).toEqual([
    "dubbo.properties: dubbo.consumer.timout: unknown key; did you mean dubbo.consumer.timeout?",
    "dubbo.properties: dubbo.regsitry.address: unknown key; did you mean dubbo.registry.address?",
    "dubbo.properties: dubbo.consumer.executes: this key has no effect here; set it for a provider, a service or a method of one",
    "environment: DUBBO_PROVIDER_WIEGHT: unknown key; did you mean dubbo.provider.weight?",
    "dubbo.protocols names 2 ports; every protocol is served on 1",
  ]);
});

test("any keys and values give options or an error that names a key, and no prototype changes", () => {
  const part = fc.constantFrom(
    ..."registries reference protocols consumer parameters __proto__ constructor a.B address port timeout name".split(
      " ",
    ),
  );
  const value = fc
    .array(fc.constantFrom("${", "}", ":", "1", "a", ",", "true"), { maxLength: 6 })
    .map((all) => all.join(""));
  const line = fc
    .tuple(fc.array(part, { maxLength: 5 }), value)
    .map(([parts, text]) => `dubbo.${parts.join(".")}=${text}`);
  fc.assert(
    fc.property(fc.array(line, { maxLength: 4 }), (lines) => {
      try {
        load(named(lines.join("\n")));
      } catch (error) {
        expect(error.message).toMatch(/dubbo\.|^createApp: /);
      }
      expect(Object.keys(Object.prototype)).toEqual([]);
    }),
    { seed: 1, numRuns: 300 },
  );
});

test("Java's -1 for no retries and no delay is 0", () => {
  const { options } = load(named("dubbo.consumer.retries=-1\ndubbo.provider.delay=-1"));
  expect(options).toMatchObject({ consumer: { retries: 0 }, provider: { delayMs: 0 } });
});

test("Java's filters and routers get advice that can be followed", () => {
  const keys = ["provider.filter=-exception", "consumer.filters=a", "consumer.router=-tag"];
  const { warnings } = load(named(keys.map((key) => `dubbo.${key}`).join("\n")));
  expect(warnings).toEqual(keys.map(() => expect.stringContaining("pass filters and routers as options")));
});

test("the variables that Kubernetes sets for a Service named dubbo-registry or dubbo-provider are passed over", () => {
  const link = { PORT: "tcp://10.0.0.1:2181", PORT_2181_TCP_ADDR: "10.0.0.1", SERVICE_HOST: "a", SERVICE_PORT_ZK: "1" };
  const variables = (prefix) => Object.entries(link).map(([name, value]) => [`${prefix}_${name}`, value]);
  const env = Object.fromEntries(["DUBBO", "DUBBO_REGISTRY", "DUBBO_PROVIDER"].flatMap(variables));
  expect(load(named(""), { env })).toEqual({ options: { name: "shop" }, warnings: [] });
});

const LOOPBACK = { host: "127.0.0.1", port: 0 };

test.each([
  ["dubbo.protocol.name=dubbo", {}, ["dubbo"]],
  ["dubbo.protocols.dubbo.port=-1", {}, ["dubbo"]],
  ["dubbo.provider.protocol=dubbo", {}, ["dubbo"]],
  ["dubbo.service.test.Echo.protocol=dubbo", {}, ["dubbo"]],
  ["dubbo.protocol.name=tri", {}, ["tri", "rest"]],
  ["dubbo.protocol.name=rest", {}, ["rest"]],
  ["dubbo.protocols.dubbo.port=-1\ndubbo.protocols.tri.name=tri", {}, ["dubbo", "tri", "rest"]],
  ["dubbo.protocol.name=dubbo\ndubbo.service.test.Echo.protocol=rest", {}, ["dubbo", "rest"]],
  ["dubbo.protocol.name=dubbo", { protocols: ["dubbo", "http"] }, ["dubbo", "rest"]],
  ["dubbo.protocol.port=-1", {}, ["dubbo", "tri", "rest"]],
])("with %j and the server %j, the port answers %j", async (keys, server, expected) => {
  const app = testApp(load(named(keys), { defaults: { server: { ...LOOPBACK, ...server } } }).options);
  app.provide(Echo, echoing);
  await app.start();
  const answers = (scheme) =>
    testApp()
      .consume(Echo, { url: `${scheme}://127.0.0.1:${app.address.port}`, retries: 0 })
      .echo(scheme)
      .catch(() => []);
  expect((await Promise.all(["dubbo", "tri", "rest"].map(answers))).flat()).toEqual(expected);
});

test("naming a protocol opens no port for an app that provides nothing", () => {
  const { options } = load(named("dubbo.protocol.name=dubbo"));
  expect(options).toEqual({ name: "shop", protocols: ["dubbo"], provider: { protocol: ["dubbo"] } });
});

test("a REST provider in a registry answers Triple too, for its metadata", () => {
  const { options } = load(named("dubbo.protocol.name=rest\ndubbo.registry.address=zookeeper://zk.test"));
  expect(options.protocols).toEqual(["http", "tri"]);
});

test("a service that needs a protocol which the file does not name is told so", () => {
  const logger = recorder();
  const app = testApp({ ...load(named("dubbo.protocol.name=dubbo")).options, logger });
  expect(() => app.provide(Echo, echoing, { protocol: "tri" })).toThrow("tri is not in protocols, which a config");
  app.provide(Notes, notes);
  expect(logger.lines).toMatchObject([{ level: "warn", service: "test.Notes", message: expect.stringMatching(/tri/) }]);
});

test("a key turns on the refusal of cross-site requests", () => {
  const { options } = load(named("dubbo.protocol.triple.rest.refuse-cross-site=true"));
  expect(options.http).toEqual({ refuseCrossSite: true });
});

test("a serialization of the company's own is left out, with a warning", () => {
  expect(
    load(named("dubbo.consumer.serialization=acme\ndubbo.provider.prefer-serialization=kryo,own,hessian2")),
  ).toEqual({
    options: { name: "shop", provider: { serialization: "hessian2" } },
    warnings: [
      'dubbo.properties: dubbo.consumer.serialization: "acme" is none of hessian2, fastjson2, fastjson, and is left out',
      expect.stringContaining('dubbo.provider.prefer-serialization: "own" is none of'),
    ],
  });
});
