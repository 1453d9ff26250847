/**
 * All that reaches into private members of node-zookeeper-client, whose version is pinned for that reason.
 * The test beside this file shows each fault in the bare library: a patch can go when its test fails.
 */
import type { Socket } from "node:net";
import zookeeper, { type Client } from "node-zookeeper-client";

interface ConnectionManager {
  socket: Socket;
  pendingQueue: { readonly request: { readonly header: { readonly xid: number } }; callback(error: unknown): void }[];
  watcherManager: Record<"dataWatchers" | "childWatchers" | "existenceWatchers", Record<string, unknown>>;
  connect(): void;
  findNextServer(): void;
  onSocketConnected(): void;
  onSocketDrain(): void;
  onSocketClosed(): void;
  onSocketData(packet: Buffer): void;
}

type Receive = (bytes: Buffer) => void;

export const LOGIN_REQUIRED = "SESSION_CLOSED_REQUIRE_SASL_AUTH";
/** A reply opens with its length, its request's xid, a zxid and an error code. */
const [XID_OFFSET, ERROR_OFFSET] = [4, 16];
/** The errors that are newer than the library, from ZooKeeper's `KeeperException.Code`. */
const NEWER_ERRORS: ReadonlyMap<number, string> = new Map([
  [-118, "SESSION_MOVED"],
  [-119, "NOT_READONLY"],
  [-122, "REQUEST_TIMEOUT"],
  [-124, LOGIN_REQUIRED],
  [-125, "QUOTA_EXCEEDED"],
  [-127, "THROTTLED_OP"],
]);

const managerOf = (client: Client): ConnectionManager =>
  (client as unknown as { connectionManager: ConnectionManager }).connectionManager;

/**
 * Connects `client` over one socket that is being opened, whose data goes through `frame`.
 *
 * Left to itself, the library reconnects for ever: also after `close()`, with half a packet left over, and to a
 * server that came back empty and will never have it. What it cannot parse it throws from the socket's handler.
 * It dials without TLS, misreads an IPv6 address, and gives up after the session's timeout, though a server raises
 * a short one.
 */
export function connectOnce(client: Client, socket: Socket, frame: (parse: Receive) => Receive): void {
  const manager = managerOf(client);
  const receive = frame((packet) => failsWithNewerError(manager, packet) || manager.onSocketData(packet));
  manager.findNextServer = () => {};
  client.connect();
  manager.connect = () => {};
  manager.socket = socket
    .setNoDelay()
    .on("encrypted" in socket ? "secureConnect" : "connect", () => manager.onSocketConnected())
    .on("data", receive)
    .on("drain", () => manager.onSocketDrain())
    .on("close", () => manager.onSocketClosed());
}

/** The library keeps a node's watchers until it changes, which most nodes never do. */
export function dropWatchers(client: Client, path: string): void {
  const { dataWatchers, childWatchers, existenceWatchers } = managerOf(client).watcherManager;
  for (const byPath of [dataWatchers, childWatchers, existenceWatchers]) delete byPath[path];
}

/** Fails the one request that `packet` answers. The library would throw at the code, and so end the session. */
function failsWithNewerError({ pendingQueue }: ConnectionManager, packet: Buffer): boolean {
  const name = pendingQueue.length > 0 ? NEWER_ERRORS.get(packet.readInt32BE(ERROR_OFFSET)) : undefined;
  if (name === undefined || pendingQueue[0]?.request.header.xid !== packet.readInt32BE(XID_OFFSET)) return false;
  pendingQueue.shift()?.callback(new zookeeper.Exception(zookeeper.Exception.API_ERROR, name, Error));
  return true;
}
