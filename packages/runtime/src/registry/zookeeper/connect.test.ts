import { once } from "node:events";
import { type AddressInfo, createServer, type Socket } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, onTestFinished, test, vi } from "vitest";
import { deferred } from "../../async/deferred.js";
import { parseRegistryAddress } from "../registry-address.js";
import { connectZooKeeper } from "./connect.js";

const logger = { debug() {}, info() {}, warn() {}, error() {} };

function ints(...values: number[]): Buffer {
  const bytes = Buffer.alloc(4 * values.length);
  for (const [index, value] of values.entries()) bytes.writeInt32BE(value, 4 * index);
  return bytes;
}
const packet = (...values: number[]) => ints(4 * values.length, ...values);
/** Protocol 0, the session's timeout, its id and an empty password. */
const accepted = (timeoutMs: number) => packet(0, timeoutMs, 0, 1, 0);

/** The answer to the first request of a session: there is no such node. */
const NO_ROOT = packet(0, 0, 0, -101);

/** A server that hands each chunk to `reply`, with its number on that socket. */
async function fakeServer(reply: (socket: Socket, index: number, chunk: Buffer) => unknown, query = "") {
  const sockets = new Set<Socket>();
  const server = createServer((socket) => {
    let index = 0;
    sockets.add(socket);
    socket.on("error", () => {}).on("close", () => sockets.delete(socket));
    socket.on("data", (chunk: Buffer) => reply(socket, index++, chunk));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close());
  const address = parseRegistryAddress(`zookeeper://127.0.0.1:${(server.address() as AddressInfo).port}${query}`);
  const lost = deferred<Error>();
  const stop = new AbortController();
  const connect = (previous?: Awaited<ReturnType<typeof connectZooKeeper>>) =>
    connectZooKeeper(address, { logger, signal: stop.signal, previous, onLost: lost.resolve });
  const closed = () => vi.waitFor(() => expect(sockets.size).toBe(0), { timeout: 20_000 });
  return { connect, lost: lost.promise, stop, closed };
}

test.each([
  [Buffer.from("HTTP/1.1 400 Bad Request\r\n\r\n"), "a packet claims to have"],
  [packet(0), "the server's answer cannot be read"],
])("a server that is not ZooKeeper fails the attempt, and nothing else", async (bytes, message) => {
  const { connect, closed } = await fakeServer((socket) => socket.write(bytes));
  await expect(connect()).rejects.toThrow(message);
  await closed();
});

test("an error code that ZooKeeper does not have ends the connection, and not the process", async () => {
  const { connect, lost } = await fakeServer((socket, index) =>
    socket.write([accepted(60_000), NO_ROOT][index] ?? packet(1, 0, 0, -999)),
  );
  await expect((await connect()).read({ kind: "rule", name: "a" })).rejects.toThrow("-999");
  expect((await lost).message).toContain("-999");
});

test("a session that the server neither resumes nor declares expired is given up after its timeout", async () => {
  const sessionIds: number[] = [];
  const { connect, lost } = await fakeServer((socket, index, chunk) => {
    if (index > 0) return index === 1 && socket.write(NO_ROOT);
    sessionIds.push(chunk.readInt32BE(24));
    return sessionIds.at(-1) === 0 ? socket.write(accepted(400)) : socket.destroy();
  });
  const first = await connect();
  expect((await lost).message).toBe("the server stopped answering");
  const second = await vi.waitFor(() => connect(first), { timeout: 20_000 });
  await second.close();
  expect(sessionIds.slice(0, 2).concat(sessionIds.slice(-1))).toEqual([0, 1, 0]);
});

test("a session that is shorter than the time to connect is left to the server to raise", async () => {
  const reply = async (socket: Socket, index: number) => {
    if (index === 0) await sleep(100);
    return index < 2 ? socket.write([accepted(4000), NO_ROOT][index]) : socket.end();
  };
  const { connect } = await fakeServer(reply, "?session=30");
  const connection = await connect();
  expect(connection).toMatchObject({ dependencies: { session: { timeoutMs: 4000 } } });
  await connection.close();
});

test("an attempt that is aborted leaves no socket", async () => {
  const { connect, stop, closed } = await fakeServer(() => stop.abort());
  await expect(connect()).rejects.toThrow();
  await closed();
});
