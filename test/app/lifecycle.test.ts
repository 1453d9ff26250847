import { spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync, readFileSync } from "node:fs";
import { connect } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { createMemoryRegistry } from "@dubbo-ts/runtime";
import { expect, onTestFinished, test } from "vitest";
import { eventually, freePort } from "../harness/index.js";
import { Echo, echoing, failureOf, gate, recorder, serve, testApp } from "./fixture.js";

const refused = async (port) => (await failureOf(once(connect(port, "127.0.0.1"), "connect"))).code;

test("start fails when a direct provider does not answer, and leaves nothing open", async () => {
  const [port, deadPort] = [await freePort(), await freePort()];
  const app = testApp({ server: { host: "127.0.0.1", port } });
  app.consume(Echo, { url: `dubbo://127.0.0.1:${deadPort}`, version: "1.0.0" });
  expect((await failureOf(app.start())).message).toMatch(/^test\.Echo:1\.0\.0: no provider: 127.*ECONNREFUSED/);
  expect(await refused(port)).toBe("ECONNREFUSED");
  await expect(app.start()).rejects.toThrow("the app has been stopped");
});

test("with check: false, a provider that starts later is used", async () => {
  const port = await freePort();
  const app = testApp();
  const echo = app.consume(Echo, { url: `dubbo://127.0.0.1:${port}`, check: false });
  await app.start();
  expect((await failureOf(echo.echo("early"))).code).toBe("unavailable");
  await serve({}, { server: { port } });
  expect(await echo.echo("later")).toBe("later");
});

test("the start-up check gives a provider that has just registered a moment to be listed", async () => {
  const registry = createMemoryRegistry();
  const app = testApp({ registry });
  const echo = app.consume(Echo);
  expect((await failureOf(echo.echo(""))).message).toContain("no provider");
  await Promise.all([app.start(), sleep(100).then(() => serve({}, { registry }))]);
  expect(await echo.echo("found")).toBe("found");
});

test("a port that is taken is named", async () => {
  const { port } = await serve();
  await expect(serve({}, { server: { port } })).rejects.toThrow(
    new RegExp(`cannot listen on 127.0.0.1:${port}.*INUSE`),
  );
});

test("stop during start leaves nothing open", async () => {
  const port = await freePort();
  const app = testApp({ server: { host: "127.0.0.1", port } });
  const [error] = await Promise.all([failureOf(app.start()), app.stop()]);
  expect(error.message).toContain("stopped");
  expect(await refused(port)).toBe("ECONNREFUSED");
});

test("stop lets the app's own calls finish, and refuses later ones", async () => {
  const [started, held] = [gate(), gate()];
  const { url } = await serve({ echo: () => started.open() ?? held.opened });
  const app = testApp({ drainTimeoutMs: 20_000 });
  const echo = app.consume(Echo, { url });
  const call = echo.echo("");
  await started.opened;
  const stopped = app.stop();
  setTimeout(held.open, 50, "finished");
  expect(await call).toBe("finished");
  await stopped;
  expect(await failureOf(echo.echo(""))).toMatchObject({ code: "canceled", message: "test.Echo: the app has stopped" });
});

test("stop ends the calls that outlast drainTimeoutMs, and says so", async () => {
  const logger = recorder();
  const started = gate();
  const { app, url } = await serve(
    { echo: (_, { signal }) => started.open(signal) ?? new Promise(() => {}) },
    { logger },
  );
  const call = failureOf(testApp().consume(Echo, { url, retries: 0 }).echo(""));
  const signal = await started.opened;
  await app.stop();
  expect((await call).code).toBe("unavailable");
  expect(signal.aborted).toBe(true);
  expect(logger.lines).toContainEqual(expect.objectContaining({ level: "warn", cause: "drainTimeoutMs is 200" }));
});

test("provide after start needs a server", async () => {
  const app = testApp();
  await app.start();
  expect(() => app.provide(Echo, echoing)).toThrow("the app started without a server");
  expect(() => app.address).toThrow("the app has no address");
});

function startChild(...args) {
  const child = spawn(process.execPath, [fileURLToPath(new URL("child.js", import.meta.url)), ...args]);
  onTestFinished(() => void child.kill("SIGKILL"));
  let output = "";
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (chunk) => (output += chunk));
  return { child, closed: once(child, "close"), output: () => output };
}

test("a process ends by itself after stop, having loaded only what dubbo needs", async () => {
  const { closed, output } = startChild("stop");
  expect(await closed).toEqual([0, null]);
  expect(output().match(/^.*\.[cm]?js$/gm)).toEqual([
    "index.js",
    "chunks/main.js",
    "codegen-v1.js",
    "chunks/app-server.js",
    "chunks/reply-writer.js",
  ]);
  expect(output()).not.toMatch(/node:(?:http|tls|crypto|zlib)/);
});

test("a process that only consumes loads no server and no admission control", async () => {
  const { url } = await serve(echoing);
  const { closed, output } = startChild("consume", url, url.replace("dubbo", "tri"), url.replace("dubbo", "rest"));
  expect(await closed).toEqual([0, null]);
  expect(output().match(/^answered$/gm)).toHaveLength(3);
  const dist = new URL("../../packages/runtime/dist/", import.meta.url);
  const serving = [
    "ReceiveBudget",
    "CallQueue",
    "LoadShedder",
    "Listener",
    "RequestReader",
    "ServerCall",
    "Http1Connections",
    "WebCall",
  ];
  const servingIn = (files) => {
    const code = files.map((file) => readFileSync(new URL(file, dist), "utf8")).join("");
    return serving.filter((name) => code.includes(` ${name} = class`));
  };
  expect(servingIn(readdirSync(new URL("chunks", dist)).map((name) => `chunks/${name}`))).toEqual(serving);
  expect(servingIn(output().match(/^chunks\/.*\.js$/gm))).toEqual([]);
});

test("with stopOnSignal, SIGTERM lets a call finish and then ends the process", async () => {
  const { child, closed, output } = startChild("signal");
  const port = await eventually(() => /port (\d+)/.exec(output())[1]);
  const call = testApp()
    .consume(Echo, { url: `dubbo://127.0.0.1:${port}`, retries: 0 })
    .echo("finished");
  await eventually(() => expect(output()).toContain("called"));
  child.kill("SIGTERM");
  expect(await call).toBe("finished");
  expect(await closed).toEqual([null, "SIGTERM"]);
});

test("stop is prompt under a steady load of the app's own calls, and ends none that was sent", async () => {
  let received = 0;
  let previous = gate();
  // Each call is answered when the next one comes, so one is always in flight.
  const overlap = () => {
    received++;
    previous.open("");
    previous = gate();
    return Promise.race([previous.opened, sleep(500, "")]);
  };
  const { url } = await serve({ echo: overlap });
  const logger = recorder();
  const app = testApp({ logger, drainTimeoutMs: 5000 });
  const echo = app.consume(Echo, { url });
  let answered = 0;
  const work = async () => {
    for (; ; answered++) await echo.echo("");
  };
  const workers = Array.from({ length: 2 }, () => failureOf(work()));
  await eventually(() => expect(answered).toBeGreaterThan(10));
  await app.stop();
  expect(new Set((await Promise.all(workers)).map(({ code }) => code))).toEqual(new Set(["canceled"]));
  expect(answered).toBe(received);
  expect(logger.lines.filter(({ level }) => level === "warn")).toEqual([]);
});

test("while the app stops, a handler that was called in process may still call others", async () => {
  const app = testApp({ drainTimeoutMs: 20_000 });
  const remote = app.consume(Echo, { url: (await serve()).url });
  const started = gate();
  app.provide(Echo, { ...echoing, echo: (text) => started.open() ?? sleep(50).then(() => remote.echo(text)) });
  const call = app.consume(Echo).echo("nested");
  await started.opened;
  expect(await Promise.all([call, app.stop()])).toEqual(["nested", undefined]);
});

test("a one-way call that was made just before stop arrives whole", async () => {
  const heard = [];
  const { url } = await serve({ tell: (text) => heard.push(text.length) }, { limits: { payloadBytes: 2 ** 25 } });
  const app = testApp({ limits: { payloadBytes: 2 ** 25 } });
  await app.consume(Echo, { url, oneway: true }).tell("x".repeat(12e6));
  await app.stop();
  await eventually(() => expect(heard).toEqual([12e6]));
});

test("a signal ends the process even where raising it again does nothing, as for process 1", async () => {
  const { child, closed, output } = startChild("init");
  await eventually(() => expect(output()).toMatch(/port \d+/));
  child.kill("SIGTERM");
  expect(await closed).toEqual([143, null]);
});

test("a signal leaves the process to other code that listened for it once", async () => {
  const { child, closed, output } = startChild("once");
  await eventually(() => expect(output()).toMatch(/port \d+/));
  child.kill("SIGTERM");
  expect(await closed).toEqual([0, null]);
  expect(output()).toContain("cleaned up");
});

test("a call in process keeps the process alive until its timeout", async () => {
  const { closed, output } = startChild("hang");
  expect(await closed).toEqual([0, null]);
  expect(output()).toContain("failed with deadline_exceeded");
});
