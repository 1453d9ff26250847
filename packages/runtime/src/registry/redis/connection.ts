import { finishesWithin } from "../../async/timers.js";
import type { BrowsableConnection } from "../browsable.js";
import type { DefinitionKey, EntryKey, Instance, Member, Unwatch, UrlListKey } from "../registry.js";
import { follow, leaseSource } from "./follow.js";
import { definitionKeyOf, definitionPattern, type Layout, REGISTER } from "./layout.js";
import { type Leases, readInstanceLease, readUrlLease } from "./leases.js";
import type { Session } from "./session.js";

export interface Dependencies {
  readonly session: Session;
  readonly layout: Layout;
  readonly leases: Leases;
  readonly leaseMs: number;
}

const CLOSE_TIMEOUT_MS = 2000;

export class RedisConnection implements BrowsableConnection {
  readonly dependencies: Dependencies;
  /** The keys of the entries that this connection has written. One says nothing of the rest: apps share some. */
  readonly #written = new Set<string>();
  #closing = false;

  constructor(dependencies: Dependencies, onLost: (cause: Error) => void) {
    const { session, leaseMs } = dependencies;
    this.dependencies = dependencies;
    const upkeep = setInterval(() => this.#keepUp().catch((error: unknown) => session.end(error)), leaseMs / 3);
    session.signal.addEventListener("abort", () => {
      clearInterval(upkeep);
      if (!this.#closing) onLost(session.signal.reason);
    });
  }

  register(member: Member): Promise<void> {
    return this.dependencies.leases.take(member);
  }

  unregister(member: Member): Promise<void> {
    return this.dependencies.leases.release(member);
  }

  watchUrls(list: UrlListKey, listener: (urls: readonly string[]) => void): Promise<Unwatch> {
    const { session, layout, leaseMs } = this.dependencies;
    return follow(session, leaseSource(session, layout.urls(list), leaseMs, readUrlLease), listener);
  }

  watchInstances(application: string, listener: (instances: readonly Instance[]) => void): Promise<Unwatch> {
    const { session, layout, leaseMs } = this.dependencies;
    const key = layout.instances(application);
    const source = leaseSource(session, key, leaseMs, (_, value) => readInstanceLease(application, value));
    return follow(session, source, listener);
  }

  /** Java announces only a mapping's changes. */
  async watchEntry(key: EntryKey, listener: (text: string | undefined) => void): Promise<Unwatch> {
    const { session, layout, leaseMs } = this.dependencies;
    if (key.kind === "rule") {
      listener(undefined);
      return () => {};
    }
    const read = async () => ({ state: await this.read(key), forMs: leaseMs / 2 });
    if (key.kind !== "mapping") return follow(session, { channel: layout.entry(key), read }, listener);
    const concerns = (interfaceName: string): boolean => interfaceName === key.interfaceName;
    return follow(session, { channel: layout.mappingChannel, concerns, read }, listener);
  }

  async read(key: EntryKey): Promise<string | undefined> {
    const { session, layout } = this.dependencies;
    if (key.kind === "rule") return undefined;
    const text =
      key.kind === "mapping"
        ? session.call<string | null>("HGET", layout.mappings, key.interfaceName)
        : session.call<string | null>("GET", layout.entry(key));
    return (await text) || undefined;
  }

  async write(key: EntryKey, text: string, expected?: { readonly text: string | undefined }): Promise<boolean> {
    const { session, layout } = this.dependencies;
    if (key.kind === "rule") throw new Error("Redis holds no rules");
    const name = key.kind === "mapping" ? layout.mappings : layout.entry(key);
    const written = await session.transact(name, async () => {
      if (expected !== undefined && expected.text !== (await this.read(key))) return [];
      if (key.kind !== "mapping") return [["SET", name, text] as const, ["PUBLISH", name, REGISTER] as const];
      return [
        ["HSET", name, key.interfaceName, text],
        ["PUBLISH", layout.mappingChannel, key.interfaceName],
      ];
    });
    if (written) this.#written.add(name);
    return written;
  }

  async listInterfaces(): Promise<string[]> {
    const { session, layout } = this.dependencies;
    const [lists, mapped, definitions] = await Promise.all([
      session.scan(layout.allUrls),
      session.call<string[]>("HKEYS", layout.mappings),
      session.scan(definitionPattern()),
    ]);
    const listed = lists.flatMap((key) => layout.interfaceOf(key) ?? []);
    const defined = definitions.flatMap((key) => definitionKeyOf(key)?.interfaceName ?? []);
    return [...new Set([...listed, ...mapped, ...defined])];
  }

  async listDefinitions(interfaceName: string): Promise<DefinitionKey[]> {
    const keys = await this.dependencies.session.scan(definitionPattern(interfaceName));
    return keys.flatMap((key) => definitionKeyOf(key) ?? []);
  }

  async close(): Promise<void> {
    const { session, leases } = this.dependencies;
    this.#closing = true;
    await finishesWithin(leases.releaseAll(), CLOSE_TIMEOUT_MS).catch(() => {});
    session.end(new Error("the connection has been closed"));
  }

  /** A server may lose its data and keep its connections. The app writes everything again on a new one. */
  async #keepUp(): Promise<void> {
    const { session, leases } = this.dependencies;
    const keys = [...this.#written];
    if (keys.length > 0 && (await session.call<number>("EXISTS", ...keys)) < keys.length) {
      throw new Error("the server has lost entries of this app");
    }
    await leases.renewAll();
  }
}
