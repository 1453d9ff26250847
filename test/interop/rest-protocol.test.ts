import { afterAll, beforeAll, describe, test } from "vitest";
import { testApp } from "../app/fixture.js";
import { Library } from "../gen/rest/index.js";
import { startPeer, startZooKeeper } from "../harness/index.js";
import { callLibrary } from "../rest/calls.js";
import { library } from "../rest/web.js";

let zookeeper: Awaited<ReturnType<typeof startZooKeeper>>;
beforeAll(async () => {
  zookeeper = await startZooKeeper();
});
afterAll(() => zookeeper?.close());

async function register() {
  const server = { host: "127.0.0.1", port: 0 };
  const app = testApp({
    name: "library",
    registry: zookeeper.url,
    registerMode: "interface",
    server,
    http: { contextPath: "v1" },
  });
  app.provide(Library, library, { protocol: "rest" });
  await app.start();
}

test("our client finds our provider by the rest:// URL that it registers", async () => {
  await register();
  await callLibrary(testApp({ registry: zookeeper.url }), {});
});

describe.each([
  ["2.7", "2.7.23"],
  ["3.2", "3.2.19"],
])("rest:// of Dubbo %s", (version, release) => {
  let peer: Awaited<ReturnType<typeof startPeer>>;
  beforeAll(async () => {
    peer = await startPeer({ suite: "rest", main: "web.LibraryPeer", version });
  });
  afterAll(() => peer?.stop());

  test("our client calls its provider, below a context path, by its URL and through the registry", async () => {
    const registry = `${zookeeper.url}?timeout=60000&group=v${version}&file=false`;
    const port = await peer.call("provide", registry.replace("&file=false", ""));
    await callLibrary(testApp({ registry }), {});
    await callLibrary(testApp(), { url: `rest://127.0.0.1:${port}/v1/web.Library?release=${release}` });
  });

  test("its consumer finds us in the registry, and calls us", async () => {
    await register();
    await peer.call("check", `${zookeeper.url}?timeout=60000`);
  });
});
