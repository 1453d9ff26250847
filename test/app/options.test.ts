import { createApp } from "@dubbo-ts/runtime";
import { defineService, defineTypes } from "@dubbo-ts/runtime/codegen-v1";
import { loadConfig } from "@dubbo-ts/runtime/config";
import { accessKeyAuth, concurrencyLimit, propagation, rateLimit } from "@dubbo-ts/runtime/filters";
import { expect, test } from "vitest";
import { decode, echoReply, rawProvider } from "../dubbo/raw.js";
import { Echo, echoing, failureOf, gate, testApp } from "./fixture.js";

test.each([
  [{}, "the option name is required"],
  [{ name: "my shop" }, 'name: expected a name of letters, digits, ".", "-", "_" and "$", got "my shop"'],
  [{ name: "a", sever: {} }, "unknown option sever; did you mean server?"],
  [{ name: "a", server: { port: "20880" } }, 'server.port: expected a whole number from 0 to 65535, got "20880"'],
  [{ name: "a", consumer: { timeout: 5 } }, "unknown option consumer.timeout; did you mean timeoutMs?"],
  [{ name: "a", limits: { nestingDepth: 1001 } }, "limits.nestingDepth: expected a whole number from 1 to 1000"],
  [{ name: "a", limits: { payloadBytes: 0 } }, "limits.payloadBytes: expected a whole number from 1"],
])("createApp refuses %j", (options, message) => {
  expect(() => createApp(options)).toThrow(`createApp: ${message}`);
});

test.each([
  [{ methods: { ecko: {} } }, "unknown option methods.ecko; did you mean echo?"],
  [{ loadbalance: "fastest" }, 'loadbalance: expected one of "random", '],
  [{ group: "a&weight=1" }, 'group: expected text without "&"'],
  [{ url: "127.0.0.1:20880" }, 'expected a URL such as dubbo://host:20880, got "127.0.0.1:20880"'],
  [{ url: "rmi://127.0.0.1:1" }, "cannot call rmi://127.0.0.1:1"],
])("consume refuses %j", (options, message) => {
  expect(() => testApp().consume(Echo, options)).toThrow(message);
});

test("provide refuses a missing method, a wildcard and a second implementation", () => {
  const app = testApp();
  expect(() => app.provide(Echo, { echo() {} })).toThrow("provide(test.Echo): the implementation lacks copy, tell");
  expect(() => app.provide(Echo, echoing, { group: "*" })).toThrow("one group and one version");
  app.provide(Echo, echoing);
  expect(() => app.provide(Echo, echoing)).toThrow("test.Echo is already provided");
});

test.each([
  [[], "expected 1 arguments and optional call options, got 0"],
  [["a", "b"], "expected call options after the arguments, got a string"],
  [["a", { timeoutMs: -1 }], "timeoutMs: expected a positive number, got -1"],
  [["a", { signal: {} }], "signal: expected an AbortSignal"],
  [["a", { onAttachments: 1 }], "onAttachments: expected a function"],
])("a call with %j is refused", async (args, message) => {
  const error = await failureOf(
    testApp()
      .consume(Echo)
      .echo(...args),
  );
  expect(error).toMatchObject({ code: "invalid_argument", message: `test.Echo.echo: ${message}` });
});

test("a call's option outranks the method's, which outranks the service's and then the app's", async () => {
  const { url } = await rawProvider(({ id, body }, socket) => socket.write(echoReply(id, decode(body).at(-1).timeout)));
  const app = testApp({ consumer: { timeoutMs: 20_001 } });
  const methods = { echo: { timeoutMs: 20_003 } };
  expect([
    await app.consume(Echo, { url, timeoutMs: undefined }).echo(""),
    await app.consume(Echo, { url, timeoutMs: 20_002 }).echo(""),
    await app.consume(Echo, { url, timeoutMs: 20_002, methods }).echo(""),
    await app.consume(Echo, { url, methods }).echo("", { timeoutMs: 20_004 }),
  ]).toEqual(["20001", "20002", "20003", "20004"]);
});

test("the app's filters run outside a service's, on both sides", async () => {
  const order = [];
  const mark = (name) => (next) => ({ invoke: (invocation) => order.push(name) && next.invoke(invocation) });
  const app = testApp({ consumer: { filters: [mark("consumer")] }, provider: { filters: [mark("provider")] } });
  app.provide(Echo, echoing, { filters: [mark("provide")] });
  await app.consume(Echo, { filters: [mark("consume")] }).echo("");
  expect(order).toEqual(["consumer", "consume", "provider", "provide"]);
});

test("a secret that is refused is not quoted", () => {
  expect(() => testApp().provide(Echo, echoing, { token: "hunter&2" })).toThrow(/^(?!.*hunter).*token: expected/);
});

test("overloads cannot have different settings, because Dubbo keeps those by name", () => {
  const methods = { sendText: { name: "send", params: { text: "String" } }, sendAll: { name: "send", returns: "int" } };
  const Mail = defineService(defineTypes({}), { name: "test.Mail", methods });
  const consume = (sendText, sendAll) => testApp().consume(Mail, { methods: { sendText, sendAll } });
  expect(() => consume({ oneway: true })).toThrow("test.Mail: methods.sendText and methods.sendAll differ in oneway");
  expect(() => consume({ retries: 0 }, { retries: 1 })).toThrow("differ in retries");
  expect(() => consume({ retries: 0 }, { retries: 0 })).not.toThrow();
});

test.each([
  [{ timeout: 5 }, "unknown option timeout; did you mean timeoutMs?"],
  [{ deadline: Number.NaN }, "deadline: expected a time on the scale of Date.now(), got NaN"],
])("a call refuses %j", async (options, message) => {
  const app = testApp();
  app.provide(Echo, echoing);
  await expect(app.consume(Echo).echo("", options)).rejects.toThrow(`test.Echo.echo: ${message}`);
});

test("a handler's context may stand for call options, signal included", { timeout: 15_000 }, async () => {
  const provider = await rawProvider(() => controller.abort());
  const controller = new AbortController();
  const app = testApp();
  const remote = app.consume(Echo, { url: provider.url, timeoutMs: 600_000 });
  const failed = gate();
  app.provide(Echo, { ...echoing, echo: (text, context) => remote.echo(text, context).catch(failed.open) });
  await failureOf(app.consume(Echo).echo("", { signal: controller.signal, timeoutMs: 600_000 }));
  expect((await failed.opened).code).toBe("canceled");
});

test.each([
  [() => rateLimit({ calls: 5, interval: 60_000 }), "rateLimit: unknown option interval; did you mean intervalMs?"],
  [() => rateLimit(), "rateLimit: the option calls is required"],
  [() => concurrencyLimit({ max: 1, methods: "echo" }), "concurrencyLimit: methods: expected a list"],
  [() => propagation({ attachments: "tenant" }), "propagation: attachments: expected a list"],
  [() => accessKeyAuth({ accessKeyId: "a", secretAccessKey: "b" }, { maxSkew: 1 }), "did you mean maxSkewMs?"],
  [() => loadConfig({ file: "application.yml" }), "loadConfig: unknown option file; did you mean files?"],
  [() => loadConfig("application.yml"), "loadConfig: options: expected an object"],
])("filters and loadConfig check their options too: %#", (make, message) => {
  expect(make).toThrow(message);
});
