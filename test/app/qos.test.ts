import { connect } from "node:net";
import { text } from "node:stream/consumers";
import { createMemoryRegistry } from "@dubbo-ts/runtime";
import { expect, test } from "vitest";
import { runCommand } from "../../packages/runtime/src/integrations/qos/commands.js";
import { eventually, freePort } from "../harness/index.js";
import { Echo, echoing, gate, serve, testApp } from "./fixture.js";

async function qos() {
  const port = await freePort();
  const get = async (path, init = {}) => {
    const response = await fetch(`http://127.0.0.1:${port}/${path}`, init);
    return `${response.status} ${await response.text()}`;
  };
  return { port, get, talk: (lines) => text(connect(port, "127.0.0.1").end(lines)) };
}

test("offline and online change the registry and the ready probe", async () => {
  const { port, get, talk } = await qos();
  const registry = createMemoryRegistry();
  const { app } = await serve({}, { registry, qos: { port } });
  app.provide(Echo, echoing, { group: "b", version: "1.0.0" });
  const consumerQos = await qos();
  const consumer = testApp({ name: "consumer", registry, qos: { port: consumerQos.port } });
  consumer.consume(Echo, { group: "b", version: "1.0.0" });
  consumer.consume(Echo);
  await eventually(async () => expect(await get("ls")).toMatch(/b\/test.Echo:1.0.0 +Y/));
  await consumer.start();
  const seen = async () => (await consumerQos.get("ls")).split("NUM\n")[1].split(/\s+/);
  expect(await seen()).toEqual(["b/test.Echo:1.0.0", "1", "test.Echo", "1"]);

  expect(await get("offline?service=b/.*")).toBe("200 OK");
  await eventually(async () => expect(await seen()).toEqual(["b/test.Echo:1.0.0", "0", "test.Echo", "1"]));
  expect(await get("ready")).toBe("200 true");
  expect(await talk("offline\r\nready\n")).toBe("OK\r\ndubbo>false\r\ndubbo>");
  expect([await get("ready"), await get("live"), await get("startup")]).toEqual(["503 false", "200 true", "200 true"]);
  expect(await get("online", { method: "POST", body: "service=test.Echo" })).toBe("200 OK");
  expect(await talk("ls\nquit\nhelp\n")).toMatch(
    /^As Provider side:.*test.Echo +Y\r\nb\/test.Echo:1.0.0 +N.*BYE!\r\n$/s,
  );
});

test("without a registry, ready follows manualRegister, online() and stop()", async () => {
  const { port, get } = await qos();
  const [started, held] = [gate(), gate()];
  const options = { qos: { port }, manualRegister: true, drainTimeoutMs: 20_000 };
  const { app, url } = await serve({ echo: () => started.open() ?? held.opened }, options);
  expect(await get("ready")).toBe("503 false");
  await app.online(Echo);
  expect(await get("ready")).toBe("200 true");
  const call = testApp().consume(Echo, { url }).echo("");
  await started.opened;
  const stopped = app.stop();
  expect([await get("ready"), await get("live")]).toEqual(["503 false", "200 true"]);
  expect(await get("online")).toBe("503 The app is stopping.");
  held.open("");
  await Promise.all([call, stopped]);
  await expect(get("live")).rejects.toThrow("fetch failed");
});

test("bad commands are answered, and a web page may run only probes", async () => {
  const { port, get, talk } = await qos();
  await serve({}, { qos: { port } });
  expect(await get("constructor")).toBe("404 No such command. Try help.");
  expect(await get("offline?s=other")).toBe("404 service not found");
  expect(await get("offline?s=(")).toMatch(/^500 the regular expression "\(" cannot be used/);
  expect(await talk("x".repeat(10_000))).toBe("BYE!\r\n");
  const fromPage = { headers: { "sec-fetch-site": "cross-site" } };
  expect(await get("offline", fromPage)).toMatch(/^403/);
  expect(await get("ready", fromPage)).toBe("200 true");
});

test("before the app has started, only live passes, and an untrusted caller cannot list", async () => {
  const subject = { started: false, stopping: false, providers: [], consumers: [] };
  const statuses = ["live", "startup", "ready", "ls"].map(
    async (name) => (await runCommand(subject, [name], false)).status,
  );
  expect(await Promise.all(statuses)).toEqual([200, 503, 503, 403]);
});
