import { spawn } from "node:child_process";
import { once } from "node:events";
import { connect } from "node:net";
import { fileURLToPath } from "node:url";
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

function startChild(mode) {
  const child = spawn(process.execPath, [fileURLToPath(new URL("child.js", import.meta.url)), mode]);
  onTestFinished(() => void child.kill("SIGKILL"));
  let output = "";
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (chunk) => (output += chunk));
  return { child, closed: once(child, "close"), output: () => output };
}

test("a process ends by itself after stop, having loaded only what dubbo needs", async () => {
  const { closed, output } = startChild("stop");
  expect(await closed).toEqual([0, null]);
  expect(output()).toContain("transport/dubbo/server.js");
  expect(output()).not.toMatch(/protobuf|node_modules\/|node:http|transport\/(triple|rest)|zookeeper|discovery|json\//);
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
