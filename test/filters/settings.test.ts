import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createMemoryRegistry } from "@dubbo-ts/runtime";
import { defineService, defineTypes } from "@dubbo-ts/runtime/codegen-v1";
import { loadConfig } from "@dubbo-ts/runtime/config";
import { accessKeyAuth, accessLog, basicAuth, ValidationError } from "@dubbo-ts/runtime/filters";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { SettingInvoker } from "../../packages/runtime/src/filters/settings/setting-invoker.js";
import { Echo, echoing, failureOf, gate, recorder, serve, testApp } from "../app/fixture.js";
import { eventually, registeredApp } from "../discovery/fixture.js";
import { Desk } from "../gen/governance/index.js";

const BASIC = { auth: "true", username: "ann", password: "p&ss" };
const SIGNED = { auth: "true", authenticator: "accesskey", ".accessKeyId": "ann", ".secretAccessKey": "s&cret" };

const consume = (url, options = {}, service = Echo) => testApp().consume(service, { url, retries: 0, ...options });
const outcomes = (calls) => Promise.all(calls.map((call) => call.then(() => "ok").catch(({ code }) => code)));
const times = (count, call) => Array.from({ length: count }, (_, index) => call(String(index)));

function folder() {
  const path = mkdtempSync(join(tmpdir(), "settings "));
  onTestFinished(() => rmSync(path, { recursive: true }));
  return path;
}

/** An `echo` that keeps the calls which say "hold" until `open`. */
function holding() {
  const { opened, open } = gate();
  const seen = [];
  const echo = (text) => (seen.push(text) && text.startsWith("hold") ? opened.then(() => text) : text);
  return { echo, open, seen, arrived: (count) => eventually(() => expect(seen).toHaveLength(count)) };
}

describe("auth", () => {
  test.each([
    ["basic", BASIC, { password: "guess" }, basicAuth({ username: "ann", password: "p&ss" })],
    [
      "accesskey",
      SIGNED,
      { ".secretAccessKey": "guess" },
      accessKeyAuth({ accessKeyId: "ann", secretAccessKey: "s&cret" }),
    ],
  ])("%s guards every protocol from the first call on", async (_, parameters, wrong, filter) => {
    const { echo, seen } = holding();
    const { app, port } = await serve({ echo }, {}, { parameters });
    const urls = ["dubbo", "tri", "rest"].map((protocol) => `${protocol}://127.0.0.1:${port}`);
    const strangers = [
      app.consume(Echo),
      ...urls.flatMap((url) => [consume(url), consume(url, { parameters: { ...parameters, ...wrong } })]),
    ];
    await Promise.all(strangers.flatMap((client) => times(5, (text) => failureOf(client.echo(text)))));
    expect((await fetch(`http://127.0.0.1:${port}/test.Echo/echo?text=x`)).status).toBe(401);
    expect(seen).toEqual([]);
    for (const url of [...urls, undefined]) {
      for (const options of [{ parameters }, { filters: [filter] }]) {
        expect(await app.consume(Echo, { url, ...options }).echo("in")).toBe("in");
      }
    }
  });

  test("an access key needs no authenticator, as before Dubbo 3.3", async () => {
    const { authenticator, ...parameters } = SIGNED;
    const { url } = await serve({}, {}, { parameters });
    expect(await consume(url, { parameters: SIGNED }).echo("in")).toBe("in");
    await expect(consume(url).echo("out")).rejects.toThrow("signed with an access key");
  });

  test("a consumer takes what it lacks from the provider's URL, for each group", async () => {
    const registry = createMemoryRegistry();
    const { app } = registeredApp(registry, { server: { host: "127.0.0.1", port: 0 } });
    app.provide(Echo, { ...echoing, echo: () => "a" }, { group: "a", parameters: BASIC });
    app.provide(Echo, { ...echoing, echo: () => "b" }, { group: "b", parameters: SIGNED });
    await app.start();
    const parameters = { password: "p&ss", ".accessKeyId": "ann", ".secretAccessKey": "s&cret" };
    const client = registeredApp(registry, { name: "caller" }).app.consume(Echo, {
      group: "*",
      parameters,
      retries: 0,
      loadbalance: "roundrobin",
    });
    await eventually(async () => expect([await client.echo(""), await client.echo("")].sort()).toEqual(["a", "b"]));
  });

  test("an auth filter may hold the credentials", async () => {
    const filters = [basicAuth({ username: "ann", password: "b" })];
    const { url } = await serve({}, {}, { parameters: { auth: "true" }, filters });
    expect(await consume(url, { parameters: { auth: "true" }, filters }).echo("in")).toBe("in");
    await expect(consume(url).echo("out")).rejects.toThrow("needs basic authentication");
  });
});

test.each([
  [{ auth: "true", username: "ann" }, "auth needs the parameters username and password"],
  [{ ...BASIC, authenticator: "accesskey" }, "auth needs the parameters .accessKeyId and .secretAccessKey"],
  [{ ...BASIC, authenticator: "ldap" }, 'authenticator must be "basic" or "accesskey", got "ldap"'],
  [{ ...BASIC, auth: "yes" }, 'auth must be "true" or "false"'],
  [{ "echo.auth": "true" }, "echo.auth cannot be set"],
  [{ ...SIGNED, "param.sign": "true" }, "param.sign is not supported"],
  [{ "echo.executes": "many" }, 'echo.executes must be a whole number, got "many"'],
])("%j is refused", (parameters, message) => {
  const provide = () => testApp().provide(Echo, echoing, { parameters, filters: [accessLog()] });
  expect(provide).toThrow(`provide(test.Echo): ${message}`);
});

test("a setting that does nothing gets a warning", () => {
  const logger = recorder();
  const app = testApp({ logger });
  app.provide(Echo, echoing, { parameters: { password: "b", "ecko.tps": "1", "echo.tps.interval": "5" } });
  app.consume(Echo, { parameters: { executes: "1", actives: "1" } });
  expect(logger.lines.map(({ message }) => message)).toEqual([
    'password has no effect: auth is not "true"',
    "ecko.tps has no effect: the service has no method ecko",
    "executes has no effect: it is a provider's setting",
  ]);
});

describe("while filters load", () => {
  const [guarded, free] = [{ name: "guarded" }, { name: "free" }];
  function invoker(load) {
    const reached = [];
    const next = { invoke: async ({ method }) => reached.push(method.name) };
    const settingOf = (method) => () => String(method === guarded);
    const filtered = new SettingInvoker(next, { keys: ["auth"], settingOf, load });
    return { reached, call: (method) => filtered.invoke({ method }) };
  }

  test("calls wait, in their order", async () => {
    const { opened, open } = gate();
    const { reached, call } = invoker(() => opened);
    const calls = [guarded, free, guarded].map(call);
    await new Promise(setImmediate);
    expect(reached).toEqual([]);
    open((next) => next);
    await Promise.all(calls);
    expect(reached).toEqual(["guarded", "free", "guarded"]);
  });

  test("a failure to load lets no guarded call through", async () => {
    const { reached, call } = invoker(() => Promise.reject(new Error("no such module")));
    for (const _ of [1, 2]) await expect(call(guarded)).rejects.toMatchObject({ code: "internal" });
    expect(reached).toEqual([]);
  });
});

test("executes bounds each method by itself", async () => {
  const { echo, open, arrived } = holding();
  const options = { parameters: { executes: "1" }, methods: { echo: { parameters: { executes: "2" } } } };
  const client = consume((await serve({ echo }, {}, options)).url);
  const held = times(2, () => client.echo("hold"));
  await arrived(2);
  await expect(client.echo("third")).rejects.toThrow("test.Echo.echo is at its limit of 2 calls in flight");
  await client.tell("another method");
  open();
  await Promise.all(held);
  expect(await client.echo("again")).toBe("again");
});

test("tps is a window that methods share, unless they have their own", async () => {
  const parameters = { tps: "2", "tell.tps": "1", "tell.tps.interval": "200" };
  const client = (await serve({}, {}, { parameters })).app.consume(Echo, { retries: 0 });
  const [ok, refused] = ["ok", "resource_exhausted"];
  expect(await outcomes([client.echo(""), client.copy(null), client.echo("")])).toEqual([ok, ok, refused]);
  expect(await outcomes(times(2, (text) => client.tell(text)))).toEqual([ok, refused]);
  await eventually(() => client.tell("in the next window"));
  await expect(client.echo("")).rejects.toThrow("test.Echo is at its limit of 2 calls in 60000 ms");
});

describe("actives", () => {
  test.each([
    ["the consumer's", "", { actives: "2" }],
    ["the provider's", "?echo.actives=2", {}],
  ])("%s makes further calls wait their turn", async (_, query, parameters) => {
    const { echo, open, seen, arrived } = holding();
    const client = consume((await serve({ echo })).url + query, { parameters });
    const calls = times(5, (text) => client.echo(`hold ${text}`));
    await arrived(2);
    const left = new AbortController();
    const impatient = outcomes([client.echo("x", { timeoutMs: 20 }), client.echo("x", { signal: left.signal })]);
    await client.tell("another method");
    left.abort();
    expect(await impatient).toEqual(["resource_exhausted", "canceled"]);
    expect(seen).toHaveLength(2);
    open();
    expect(await Promise.all(calls)).toEqual(seen);
    expect(await client.echo("again")).toBe("again");
  });

  test("an open stream keeps its place, and stop ends the wait", async () => {
    const Ticks = defineService(defineTypes({}), {
      name: "test.Ticks",
      methods: { ticks: { params: {}, returns: "int", stream: "server" } },
    });
    const app = testApp();
    app.provide(Ticks, { ticks: () => [1, 2] });
    const client = app.consume(Ticks, { retries: 0, parameters: { actives: "1" } });
    const first = (options) => client.ticks(options)[Symbol.asyncIterator]().next();
    expect(await first()).toHaveProperty("value", 1);
    await expect(first({ timeoutMs: 20 })).rejects.toThrow("at the limit of 1 active calls");
    const waiting = failureOf(first({ timeoutMs: 600_000 }));
    await new Promise(setImmediate);
    await app.stop();
    await waiting;
  });
});

test("validation runs on the side that asks for it, or on both if the provider's URL does", async () => {
  let arrivals = 0;
  const counting = (next) => ({ invoke: (invocation) => next.invoke(++arrivals && invocation) });
  const app = testApp({ server: { host: "127.0.0.1", port: 0 } });
  const options = { filters: [counting], parameters: { "who.validation": "true" } };
  app.provide(Desk, { who: () => "in", enroll: () => "in" }, options);
  await app.start();
  const url = `dubbo://127.0.0.1:${app.address.port}`;
  await expect(consume(url, {}, Desk).who("", -1)).rejects.toThrow("page: must be greater than or equal to 0");
  expect(await consume(url, {}, Desk).enroll({ name: "Ann", badge: "wrong" })).toBe("in");
  const careful = [
    consume(`${url}?validation=true`, {}, Desk),
    consume(url, { parameters: { validation: "true" } }, Desk),
  ];
  for (const client of careful) await expect(client.who("", -1)).rejects.toBeInstanceOf(ValidationError);
  expect(arrivals).toBe(2);
});

test("a config file sets them for the app, a service and a method", async () => {
  const [file, log] = [join(folder(), "dubbo.properties"), join(folder(), "logs", "access.log")];
  const lines = [
    "application.name=shop",
    `protocol.accesslog=${log}`,
    "provider.auth=true",
    "provider.username=ann",
    "provider.password=p&ss",
    "service.test.Echo.tps.interval=3600000",
    "service.test.Echo.echo.tps=1",
    "service.test.Echo.tell.parameters.executes=1",
    "consumer.validation=true",
    "reference.test.Echo.echo.actives=1",
    "reference.test.Echo.parameters[.secretAccessKey]=s&cret",
    "reference.test.Echo.password=p&ss",
  ];
  writeFileSync(file, lines.map((line) => `dubbo.${line}`).join("\n"));
  const logger = recorder();
  const options = loadConfig({ files: [file], env: {}, defaults: { logger } });
  expect(options.references["test.Echo"]).toEqual({
    parameters: { ".secretAccessKey": "s&cret", password: "p&ss" },
    methods: { echo: { parameters: { actives: "1" } } },
  });
  const { app, url } = await serve({}, options);
  await failureOf(consume(url).echo("stranger"));
  const client = app.consume(Echo, { retries: 0 });
  expect(await client.echo("first")).toBe("first");
  await expect(client.echo("second")).rejects.toThrow("test.Echo.echo is at its limit of 1 calls in 3600000 ms");
  const entries = readFileSync(log, "utf8").trim().split("\n");
  expect(entries.map((line) => JSON.parse(line).outcome)).toEqual(["unauthenticated", "ok", "resource_exhausted"]);
  expect(logger.lines.filter(({ level }) => level === "warn")).toEqual([]);
});

describe("an override rule", () => {
  async function running(parameters = {}, consumeOptions = {}) {
    const registry = createMemoryRegistry();
    const held = holding();
    const { app, logger } = registeredApp(registry, { name: "echoes", server: { host: "127.0.0.1", port: 0 } });
    app.provide(Echo, { ...echoing, echo: held.echo }, { parameters });
    await app.start();
    const client = registeredApp(registry, { name: "caller" }).app.consume(Echo, { retries: 0, ...consumeOptions });
    const rule = (side, parameters) =>
      registry.setRule(
        "test.Echo::.configurators",
        side && JSON.stringify({ configVersion: "v2.7", key: "test.Echo", configs: [{ side, parameters }] }),
      );
    const refuses = (message, options) => eventually(() => expect(client.echo("", options)).rejects.toThrow(message));
    return { ...held, client, logger, rule, refuses };
  }

  test("sets tps, changes it, and is taken back", async () => {
    const { client, rule, refuses } = await running();
    await client.echo("");
    rule("provider", { tps: 1 });
    await refuses("limit of 1 calls in 60000 ms");
    rule("provider", { "echo.tps": 2 });
    await refuses("echo is at its limit of 2 calls");
    rule();
    await eventually(() => Promise.all(times(10, (text) => client.echo(text))));
  });

  test.each([
    ["provider", "executes", {}],
    ["provider", "actives", { timeoutMs: 200 }],
    ["consumer", "actives", { timeoutMs: 200 }],
  ])("for the %s lowers %s, and the calls in flight still count", async (side, key, options) => {
    const { client, rule, refuses, open, arrived } = await running({ [key]: "5" });
    const held = times(2, () => client.echo("hold"));
    await arrived(2);
    rule(side, { [key]: 2 });
    await refuses("limit of 2", options);
    rule();
    await eventually(() => client.echo("", options));
    open();
    await Promise.all(held);
  });

  test("that raises actives frees the calls that wait", async () => {
    const { client, rule, open, arrived } = await running({}, { parameters: { actives: "1" } });
    const calls = times(3, () => client.echo("hold"));
    await arrived(1);
    rule("consumer", { actives: 3 });
    await arrived(3);
    open();
    await Promise.all(calls);
  });

  test("turns the access log on, but opens no file, lifts no auth, and breaks no limit", async () => {
    const print = vi.spyOn(console, "log").mockImplementation(() => {});
    onTestFinished(() => print.mockRestore());
    const { logger, rule, client } = await running(BASIC);
    const file = join(folder(), "access.log");
    rule("provider", { accesslog: file, auth: false, tps: "few" });
    await eventually(async () => {
      await expect(client.echo("")).rejects.toThrow("needs basic authentication");
      expect(print).toHaveBeenCalledWith(expect.stringContaining('"outcome":"unauthenticated"'));
    });
    expect(() => readFileSync(file)).toThrow("ENOENT");
    const warnings = logger.lines.map(({ message }) => message).join("\n");
    expect(warnings).toContain("auth can only be set by the provider itself");
    expect(warnings).toContain('tps must be a whole number, got "few"');
  });
});
