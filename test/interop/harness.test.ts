import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:net";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { DUBBO_VERSIONS, type Peer, startPeer, startZooKeeper, type ZooKeeper } from "../harness/index.js";

const smoke = { suite: "smoke", main: "smoke.SmokePeer" };

/** The address that a port is bound to, in the kernel's notation. */
function boundAddress(port: number) {
  const hex = port.toString(16).toUpperCase().padStart(4, "0");
  return new RegExp(`(\\w+):${hex} 0+:0000 0A`).exec(readFileSync("/proc/net/tcp", "utf8"))?.[1];
}

let zookeeper: ZooKeeper;
beforeAll(async () => {
  zookeeper = await startZooKeeper();
});
afterAll(() => zookeeper.close());

test("port 0 gives no port twice, and a default port is still refused", async () => {
  const ports = new Set();
  for (let count = 0; count < 400; count++) {
    const server = createServer();
    await once(count % 2 ? server.listen(0, "127.0.0.1") : server.listen({ host: "127.0.0.1", port: 0 }), "listening");
    ports.add(server.address().port);
    server.close();
  }
  expect(ports.size).toBe(400);
  expect(() => createServer().listen(20880, "127.0.0.1")).toThrow("only on a free port of loopback");
});

describe.each(DUBBO_VERSIONS)("Dubbo %s", (version) => {
  let provider: Peer;
  let consumer: Peer;
  beforeAll(async () => {
    const start = (name: string) =>
      startPeer({ ...smoke, version, properties: { "peer.application": `${name}-${version}` } });
    [provider, consumer] = await Promise.all([start("provider"), start("consumer")]);
  });
  afterAll(() => Promise.all([provider.stop(), consumer.stop()]));

  test("registers, listens and is called on loopback", async () => {
    const registry = `${zookeeper.url}?group=v${version}`;
    const port = await provider.call<number>("provideThrough", registry);
    expect(await zookeeper.ask("dump")).toContain(`/providers/dubbo%3A%2F%2F127.0.0.1%3A${port}%2F`);
    if (process.platform === "linux") expect(boundAddress(port)).toBe("0100007F");
    expect(await consumer.call("greetThrough", registry, "世界")).toBe("Hello, 世界");
  });

  test("a failed Java assertion rejects with its message", async () => {
    const url = `dubbo://127.0.0.1:${await provider.call("provide", "dubbo")}`;
    await expect(consumer.call("expectGreeting", url, "Ann", "Bye")).rejects.toThrow(
      "expected: <Bye> but was: <Hello, Ann>",
    );
  });
});

test("protobuf stubs are compiled, and Triple listens on loopback", async () => {
  const peer = await startPeer({ suite: "smoke", main: "smoke.CounterPeer" });
  onTestFinished(() => peer.stop());
  const port = await peer.call<number>("provide");
  if (process.platform === "linux") expect(boundAddress(port)).toBe("0100007F");
  expect(await peer.call("next", `tri://127.0.0.1:${port}`, 41)).toBe(42);
  await expect(peer.call("missing")).rejects.toThrow("has no public method missing");
  await peer.stop();
  await expect(peer.call("provide")).rejects.toThrow("has ended");
});
