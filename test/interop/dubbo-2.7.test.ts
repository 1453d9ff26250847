import { setTimeout as sleep } from "node:timers/promises";
import { expect, onTestFinished, test } from "vitest";
import { testApp } from "../app/fixture.js";
import { Desk } from "../gen/protocol/index.js";
import { startPeer } from "../harness/index.js";

test("the service's timeout, which Dubbo 2.7.6 sends, does not cut short a method that has a longer one", async () => {
  const java = await startPeer({ suite: "protocol", main: "protocol.DeskPeer", version: "2.7.6" });
  onTestFinished(() => java.stop());
  const app = testApp({ server: { host: "127.0.0.1", port: 0 } });
  const unused = Object.fromEntries(Desk.methods.map(({ localName }) => [localName, () => expect.fail()]));
  app.provide(Desk, { ...unused, sleep: (millis, { signal }) => sleep(millis, "awake", { signal }) });
  await app.start();
  expect(await java.call("sleepPastServiceTimeout", `dubbo://127.0.0.1:${app.address.port}`)).toBe("awake");
});

test("apps that start together all connect to a cold provider of Dubbo 2.7.23", async () => {
  const java = await startPeer({ suite: "protocol", main: "protocol.DeskPeer", version: "2.7" });
  onTestFinished(() => java.stop());
  const url = `dubbo://127.0.0.1:${await java.call("provide")}`;
  const apps = Array.from({ length: 8 }, () => testApp({ connectTimeoutMs: 20_000 }));
  const desks = apps.map((app) => app.consume(Desk, { url, retries: 0 }));
  await Promise.all(apps.map((app) => app.start()));
  expect(await Promise.all(desks.map((desk) => desk.who()))).toEqual(apps.map(() => "plain"));
});
