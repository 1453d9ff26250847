import zookeeper, { type ACL, type Client, type Stat } from "node-zookeeper-client";
import type { Session } from "./session.js";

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

/** The answers that say that another client was faster, or that there is nothing to act on. */
const OUTCOMES = new Set(["NO_NODE", "NODE_EXISTS", "BAD_VERSION"]);

/** ZooKeeper's operations as promises. A watcher is called once, at the next change. */
export class Tree {
  readonly #session: Session;
  readonly #acl: ACL[];

  /** As in Java Dubbo, the nodes of an authenticated client are for its user alone. */
  constructor(session: Session, authenticated: boolean) {
    this.#session = session;
    this.#acl = (authenticated ? CREATOR_ALL_ACL : OPEN_ACL_UNSAFE) ?? [];
  }

  /** Undefined, and not watched, if there is no such node. */
  children(path: string, watcher?: () => void): Promise<string[] | undefined> {
    return this.#attempt(path, (client, done) => client.getChildren(path, watcher as () => void, done));
  }

  /** Undefined, and not watched, if there is no such node. */
  node(path: string, watcher?: () => void): Promise<ZNode | undefined> {
    return this.#attempt<ZNode | undefined>(path, (client, done) =>
      client.getData(path, watcher as () => void, (error, data, stat) =>
        done(error, error ? undefined : toNode(data, stat)),
      ),
    );
  }

  /** Runs `read`; if the node is absent, leaves `watcher` waiting for its creation. */
  async orAbsent<T>(path: string, watcher: () => void, read: () => Promise<T | undefined>): Promise<T | undefined> {
    for (;;) {
      const value = await read();
      if (value !== undefined) return value;
      if (!(await this.#attempt<Stat>(path, (client, done) => client.exists(path, watcher, done)))) return undefined;
    }
  }

  /** Makes the parents too. False if the node exists. */
  async create(path: string, text: string, lifetime: "ephemeral" | "persistent"): Promise<boolean> {
    const mode = lifetime === "ephemeral" ? EPHEMERAL : PERSISTENT;
    const create = (): Promise<boolean> =>
      this.#change(path, (client, done) => client.create(path, Buffer.from(text), this.#acl, mode, done));
    if (await create()) return true;
    const parent = path.slice(0, path.lastIndexOf("/"));
    if (parent === "" || (await this.node(path)) !== undefined) return false;
    await this.create(parent, "", "persistent");
    return create();
  }

  /** False if the node has gone or changed since `version`. */
  update(path: string, text: string, version: number): Promise<boolean> {
    return this.#change(path, (client, done) => client.setData(path, Buffer.from(text), version, done));
  }

  /** Makes a node this session's in one step, so that nobody sees it missing. False as for `update`. */
  takeOver(path: string, text: string, version: number): Promise<boolean> {
    return this.#change(path, (client, done) => {
      const transaction = client.transaction();
      transaction.remove(path, version);
      transaction.create(path, Buffer.from(text), this.#acl, EPHEMERAL);
      transaction.commit(done);
    });
  }

  /** False as for `update`. */
  remove(path: string, version: number): Promise<boolean> {
    return this.#change(path, (client, done) => client.remove(path, version, (error) => done(error, undefined)));
  }

  async #change(path: string, operation: Operation<unknown>): Promise<boolean> {
    return (await this.#attempt(path, (client, done) => operation(client, (error) => done(error, true)))) === true;
  }

  async #attempt<T>(path: string, operation: Operation<T>): Promise<T | undefined> {
    try {
      return await this.#session.call(operation);
    } catch (error) {
      if (!(error instanceof zookeeper.Exception)) throw error;
      if (OUTCOMES.has(error.name)) return undefined;
      // A URL's node is named by its parameters, a token among them.
      throw new Error(`ZooKeeper answered ${error.name} for ${path.replace(/%3F.*/s, "")}`);
    }
  }
}

function toNode(data: Buffer | undefined, stat: Stat): ZNode {
  const owner = (stat.ephemeralOwner as unknown as Buffer).toString("hex");
  return { text: data?.toString() ?? "", version: stat.version, owner };
}
