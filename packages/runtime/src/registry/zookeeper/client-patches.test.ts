import { once } from "node:events";
import { connect, createServer } from "node:net";
import zookeeper from "node-zookeeper-client";
import { expect, onTestFinished, test, vi } from "vitest";
import { connectOnce, dropWatchers } from "./client-patches.js";

/** A client of a server that hangs up on everyone. */
async function setUp() {
  const server = createServer((socket) => socket.destroy());
  await once(server.listen(0, "127.0.0.1"), "listening");
  const address = { host: "127.0.0.1", port: server.address().port };
  const client = zookeeper.createClient(`127.0.0.1:${address.port}`, { sessionTimeout: 30_000, spinDelay: 1 });
  const manager = client.connectionManager;
  onTestFinished(() => {
    manager.connect = () => {};
    server.close();
  });
  return { client, manager, address, dials: vi.spyOn(manager, "findNextServer") };
}

test("the bare library dials again and again", async () => {
  const { client, dials } = await setUp();
  client.connect();
  await vi.waitFor(() => expect(dials.mock.calls.length).toBeGreaterThan(5), { timeout: 20_000 });
});

test("a patched client keeps to its one socket", async () => {
  const { client, manager, address } = await setUp();
  const socket = connect(address).on("error", () => {});
  connectOnce(client, socket, (parse) => parse);
  const redial = vi.spyOn(manager, "connect");
  await vi.waitFor(() => expect(redial).toHaveBeenCalled(), { timeout: 20_000 });
  expect(manager.socket).toBe(socket);
});

test("the bare library throws at a short packet, and at an error code that it does not know", async () => {
  const { manager } = await setUp();
  manager.state = manager.constructor.STATES.CONNECTING;
  expect(() => manager.onSocketData(Buffer.from([0, 0, 0, 1, 0]))).toThrow(RangeError);
  expect(() => zookeeper.Exception.create(-125)).toThrow("Unknown code");
});

test("the bare library connects within the session's timeout or not at all, and misreads an IPv6 address", async () => {
  expect((await setUp()).manager.connectTimeout).toBe(30_000);
  expect(zookeeper.createClient("[::1]:2181").connectionManager.servers[0].host).toBe("[");
});

test("the library has no way to remove a watcher, and dropWatchers removes each kind", async () => {
  const { client, manager } = await setUp();
  const { watcherManager: watchers } = manager;
  for (const kind of ["Data", "Child", "Existence"]) watchers[`register${kind}Watcher`]("/a", () => {});
  const paths = () => Object.values(watchers).flatMap(Object.keys);
  expect([client.removeWatches, paths()]).toEqual([undefined, ["/a", "/a", "/a"]]);
  dropWatchers(client, "/a");
  expect(paths()).toEqual([]);
});
