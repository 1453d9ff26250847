import zookeeper, { type ACL, type Client, type Event, type Stat } from "node-zookeeper-client";
import type { Session } from "./session.js";
import { type Watcher, Watchers } from "./watchers.js";

export interface ZNode {
  readonly text: string;
  readonly version: number;
  /** The session of an ephemeral node, in hex. */
  readonly owner: string;
}

/** The library's types lack the constants of this class. */
const { CREATOR_ALL_ACL, OPEN_ACL_UNSAFE } = zookeeper.ACL as unknown as Record<string, ACL[]>;
const { EPHEMERAL, PERSISTENT } = zookeeper.CreateMode;

type Operation<T> = (client: Client, done: (error: unknown, value: T) => void) => void;
type Reading<K extends "children" | "node"> = Awaited<ReturnType<Tree[K]>>;

/** The answers that say that another client was faster, or that there is nothing to act on. */
const OUTCOMES = new Set(["NO_NODE", "NODE_EXISTS", "BAD_VERSION"]);
/** The default `jute.maxbuffer`, less room for the rest of a request. A server hangs up on a larger one. */
const MAX_REQUEST_BYTES = 1023 * 1024;

/** The node is for another user. */
export class Forbidden extends Error {}

/** ZooKeeper's operations as promises. A watcher is called once, at the next change. */
export class Tree {
  readonly watchers: Watchers;
  readonly #session: Session;
  readonly #acl: ACL[];

  /** As in Java Dubbo, the nodes of an authenticated client are for its user alone. */
  constructor(session: Session, authenticated: boolean) {
    this.watchers = new Watchers(session);
    this.#session = session;
    this.#acl = (authenticated ? CREATOR_ALL_ACL : OPEN_ACL_UNSAFE) ?? [];
  }

  /** Undefined, and not watched, if there is no such node. */
  children(path: string, watcher?: Watcher): Promise<string[] | undefined> {
    return this.#read(path, watcher, (notify) => (client, done) => client.getChildren(path, notify, done));
  }

  /** Undefined, and not watched, if there is no such node. */
  node(path: string, watcher?: Watcher): Promise<ZNode | undefined> {
    return this.#read<ZNode | undefined>(
      path,
      watcher,
      (notify) => (client, done) =>
        client.getData(path, notify, (error, data, stat) => done(error, error ? undefined : toNode(data, stat))),
    );
  }

  /** Reads and watches a node in the way that `read` names. If it is absent, `watcher` waits for its creation. */
  async watch<K extends "children" | "node">(read: K, path: string, watcher: Watcher): Promise<Reading<K>> {
    for (;;) {
      const value = (await this[read](path, watcher)) as Reading<K>;
      if (value !== undefined) return value;
      const notify = this.watchers.add(path, watcher);
      if (!(await this.#attempt<Stat>(path, (client, done) => client.exists(path, notify, done)))) return value;
    }
  }

  /** Makes the parents too. False if the node exists. */
  async create(path: string, text: string, lifetime: "ephemeral" | "persistent"): Promise<boolean> {
    const mode = lifetime === "ephemeral" ? EPHEMERAL : PERSISTENT;
    const create = (): Promise<boolean> =>
      this.#change(path, text, (client, done) => client.create(path, Buffer.from(text), this.#acl, mode, done));
    if (await create()) return true;
    const parent = path.slice(0, path.lastIndexOf("/"));
    if (parent === "" || (await this.node(path)) !== undefined) return false;
    await this.create(parent, "", "persistent");
    return create();
  }

  /** False if the node has gone or changed since `version`. */
  update(path: string, text: string, version: number): Promise<boolean> {
    return this.#change(path, text, (client, done) => client.setData(path, Buffer.from(text), version, done));
  }

  /** Makes a node this session's in one step, so that nobody sees it missing. False as for `update`. */
  takeOver(path: string, text: string, version: number): Promise<boolean> {
    return this.#change(path, path + text, (client, done) => {
      const transaction = client.transaction();
      transaction.remove(path, version);
      transaction.create(path, Buffer.from(text), this.#acl, EPHEMERAL);
      transaction.commit(done);
    });
  }

  /** False as for `update`. */
  remove(path: string, version: number): Promise<boolean> {
    return this.#change(path, "", (client, done) => client.remove(path, version, (error) => done(error, undefined)));
  }

  async #read<T>(
    path: string,
    watcher: Watcher | undefined,
    operation: (notify: (event: Event) => void) => Operation<T>,
  ): Promise<T | undefined> {
    let value: T | undefined;
    try {
      // The library takes an undefined watcher, though its types do not.
      value = await this.#attempt(path, operation((watcher && this.watchers.add(path, watcher)) as () => void));
      return value;
    } finally {
      if (value === undefined && watcher !== undefined) this.watchers.remove(watcher, path);
    }
  }

  async #change(path: string, payload: string, operation: Operation<unknown>): Promise<boolean> {
    const succeeds: Operation<true> = (client, done) => operation(client, (error) => done(error, true));
    return (await this.#attempt(path, succeeds, payload)) ?? false;
  }

  /** `payload` is the text that the request holds besides its path. */
  async #attempt<T>(path: string, operation: Operation<T>, payload = ""): Promise<T | undefined> {
    const bytes = Buffer.byteLength(path) + Buffer.byteLength(payload);
    if (bytes > MAX_REQUEST_BYTES) {
      throw new Error(`${shown(path)} takes ${bytes} bytes, and jute.maxbuffer leaves room for ${MAX_REQUEST_BYTES}`);
    }
    try {
      return await this.#session.call(operation);
    } catch (error) {
      if (!(error instanceof zookeeper.Exception)) throw error;
      if (OUTCOMES.has(error.name)) return undefined;
      throw new (error.name === "NO_AUTH" ? Forbidden : Error)(`ZooKeeper answered ${error.name} for ${shown(path)}`);
    }
  }
}

/** A URL's node is named by its parameters, a token among them. */
function shown(path: string): string {
  return path.replace(/%3F.*/s, "");
}

function toNode(data: Buffer | undefined, stat: Stat): ZNode {
  const owner = (stat.ephemeralOwner as unknown as Buffer).toString("hex");
  return { text: data?.toString() ?? "", version: stat.version, owner };
}
