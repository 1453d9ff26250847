import type { Logger } from "../../core/logger.js";
import { messageOf } from "../../core/rpc-error.js";
import { isObject, parseJson, stringsOf } from "../../text/json-values.js";
import type { BrowsableConnection } from "../browsable.js";
import type { DefinitionKey, EntryKey, Instance, Member, Unwatch, UrlListKey } from "../registry.js";
import { decodeInstance, decodeName, encodeInstance, type Layout } from "./layout.js";
import type { Session } from "./session.js";
import { Forbidden, type Tree } from "./tree.js";
import type { Watcher } from "./watchers.js";

export interface Dependencies {
  readonly session: Session;
  readonly tree: Tree;
  readonly layout: Layout;
  readonly logger: Logger;
  /** This session's id in hex, then those of this app's sessions before it. */
  readonly owners: readonly string[];
}

const MAX_RACES = 5;
const NOT_INTERFACES = new Set(["config", "mapping", "metadata"]);

export class ZooKeeperConnection implements BrowsableConnection {
  readonly dependencies: Dependencies;
  /** When the socket ended, on the scale of `performance.now()`. */
  lostAt = Number.POSITIVE_INFINITY;
  /** For the path of each registered instance, what ends its guard. */
  readonly #guards = new Map<string, () => Promise<void>>();
  #closing = false;

  constructor(dependencies: Dependencies, onLost: (cause: Error) => void) {
    this.dependencies = dependencies;
    void dependencies.session.ended.then((cause) => {
      this.lostAt = performance.now();
      if (!this.#closing) onLost(cause);
    });
  }

  async register(member: Member): Promise<void> {
    const { tree, layout, owners } = this.dependencies;
    const path = layout.member(member);
    const text = member.kind === "url" ? "" : encodeInstance(member.instance);
    await this.#guards.get(path)?.();
    await untilWon(async () => {
      const node = await tree.node(path);
      if (node === undefined) return tree.create(path, text, "ephemeral");
      // A node that another session left would vanish when that session expires.
      if (node.owner !== owners[0]) return tree.takeOver(path, text, node.version);
      return node.text === text || tree.update(path, text, node.version);
    });
    if (member.kind === "instance") await this.#guard(path, text);
  }

  async unregister(member: Member): Promise<void> {
    const { tree, layout, owners } = this.dependencies;
    const path = layout.member(member);
    await this.#guards.get(path)?.();
    const node = await tree.node(path);
    if (node !== undefined && owners.includes(node.owner)) await tree.remove(path, node.version);
  }

  watchUrls(list: UrlListKey, listener: (urls: readonly string[]) => void): Promise<Unwatch> {
    const { tree, layout } = this.dependencies;
    const path = layout.urls(list);
    let decoded = new Map<string, string>();
    return this.#follow(listener, async (changed) => {
      const next = new Map<string, string>();
      const names = (await tree.watch("children", path, changed)) ?? [];
      for (const name of names) next.set(name, decoded.get(name) ?? decodeName(name));
      decoded = next;
      return [...next.values()];
    });
  }

  watchInstances(application: string, listener: (instances: readonly Instance[]) => void): Promise<Unwatch> {
    const { tree, layout } = this.dependencies;
    const parent = layout.instances(application);
    let known = new Map<string, Instance | undefined>();
    return this.#follow(listener, async (changed) => {
      const reads = ((await tree.watch("children", parent, changed)) ?? []).map(async (name) => {
        const path = `${parent}/${name}`;
        const unchanged = known.has(name) && tree.watchers.has(path, changed);
        return [name, unchanged ? known.get(name) : await this.#instance(application, path, changed)] as const;
      });
      known = new Map(await Promise.all(reads));
      return [...known.values()].filter((instance) => instance !== undefined);
    });
  }

  watchEntry(key: EntryKey, listener: (text: string | undefined) => void): Promise<Unwatch> {
    const { tree, layout } = this.dependencies;
    const path = layout.entry(key);
    return this.#follow(listener, async (changed) => (await tree.watch("node", path, changed))?.text || undefined);
  }

  watchOlderMapping(interfaceName: string, listener: (applications: readonly string[]) => void): Promise<Unwatch> {
    const { tree, layout } = this.dependencies;
    const path = layout.olderMapping(interfaceName);
    return this.#follow(listener, async (changed) => (await tree.watch("children", path, changed)) ?? []);
  }

  async read(key: EntryKey): Promise<string | undefined> {
    return (await this.dependencies.tree.node(this.dependencies.layout.entry(key)))?.text || undefined;
  }

  async write(key: EntryKey, text: string, expected?: { readonly text: string | undefined }): Promise<boolean> {
    const { tree, layout } = this.dependencies;
    const path = layout.entry(key);
    const attempt = async (): Promise<boolean> => {
      const node = await tree.node(path);
      if (expected !== undefined && expected.text !== (node?.text || undefined)) return false;
      if (node === undefined) return tree.create(path, text, "persistent");
      return node.text === text || tree.update(path, text, node.version);
    };
    return expected === undefined ? untilWon(attempt) : attempt();
  }

  async listInterfaces(): Promise<string[]> {
    const { tree, layout } = this.dependencies;
    const [names = [], mapped = [], described = [], mappedByOlder = []] = await Promise.all([
      tree.children(layout.root),
      tree.children(`${layout.root}/mapping`),
      tree.children(`${layout.root}/metadata`),
      // The rules may be for another user.
      tree.children(layout.olderMapping("")).catch(() => []),
    ]);
    // Under a registry group, applications share the root with interfaces; their children are addresses.
    const interfaces = names.map(async (name) => {
      const children = NOT_INTERFACES.has(name) ? [] : await tree.children(`${layout.root}/${name}`);
      return children?.some((child) => child === "providers" || child === "consumers") ? [decodeName(name)] : [];
    });
    const known = new Set([...(await Promise.all(interfaces)).flat(), ...mapped, ...mappedByOlder]);
    // A metadata center of Dubbo 2.7 holds definitions alone. Applications share their parent.
    const defined = described.map(decodeName).map(async (name) => {
      return known.has(name) || (await this.listDefinitions(name)).length === 0 ? [] : [name];
    });
    return [...known, ...(await Promise.all(defined)).flat()];
  }

  async listDefinitions(interfaceName: string): Promise<DefinitionKey[]> {
    const { tree, layout } = this.dependencies;
    const visit = async (steps: readonly string[]): Promise<DefinitionKey[]> => {
      const path = [layout.definitions(interfaceName), ...steps].join("/");
      const [application = "", side, ...scope] = steps.toReversed();
      const json = side === "provider" ? parseJson((await tree.node(path))?.text) : undefined;
      if (isObject(json)) {
        // One step in the path may be the version or the group; only the definition says which.
        const hasVersion = scope.length === 2 || stringsOf(json.parameters).version === steps[0];
        const [version = "", group = ""] = hasVersion ? scope.toReversed() : ["", ...scope];
        return [{ kind: "definition", interfaceName, version, group, side: "provider", application }];
      }
      const children = steps.length < 4 ? ((await tree.children(path)) ?? []) : [];
      return (await Promise.all(children.map((child) => visit([...steps, child])))).flat();
    };
    return visit([]);
  }

  close(): Promise<void> {
    this.#closing = true;
    return this.dependencies.session.close();
  }

  async #instance(application: string, path: string, changed: Watcher): Promise<Instance | undefined> {
    const { tree, logger } = this.dependencies;
    try {
      const node = await tree.node(path, changed);
      const instance = node && decodeInstance(application, node.text);
      if (node !== undefined && instance === undefined) logger.warn({ path }, "ignoring a node that is no instance");
      return instance;
    } catch (error) {
      if (!(error instanceof Forbidden)) throw error;
      logger.warn({ path }, "ignoring an instance that is for another user");
      return undefined;
    }
  }

  /** Processes behind one address share a node, which goes with its last writer. This puts it back. */
  async #guard(path: string, text: string): Promise<void> {
    const { tree } = this.dependencies;
    let restored: Promise<unknown> = Promise.resolve();
    const unwatch = await this.#follow(
      (absent) => {
        if (absent) restored = restored.then(() => tree.create(path, text, "ephemeral")).catch(this.#giveUp);
      },
      async (changed) => (await tree.watch("node", path, changed)) === undefined,
    );
    this.#guards.set(path, async () => {
      this.#guards.delete(path);
      unwatch();
      await restored;
    });
  }

  /** Turns one-shot watchers into a watch: one read at a time, and another if anything changed meanwhile. */
  async #follow<T>(listener: (state: T) => void, read: (changed: Watcher) => Promise<T>): Promise<Unwatch> {
    let active = true;
    let queued = false;
    let last: Promise<void>;
    const refresh = async (): Promise<void> => {
      queued = false;
      if (!active) return;
      const state = await read(changed);
      if (active) listener(state);
      else unwatch();
    };
    const changed = (): void => {
      if (queued) return;
      queued = true;
      last = last.then(refresh).catch((error: unknown) => {
        if (active) this.#giveUp(error);
      });
    };
    const unwatch = (): void => {
      active = false;
      this.dependencies.tree.watchers.remove(changed);
    };
    last = refresh().catch((error: unknown) => {
      unwatch();
      throw error;
    });
    await last;
    return unwatch;
  }

  /** Nobody awaits a watch or a guard, so the app must hear of their failure as of a lost connection. */
  readonly #giveUp = (error: unknown): void => {
    if (!this.#closing) this.dependencies.session.end(new Error(messageOf(error)));
  };
}

async function untilWon(attempt: () => Promise<boolean>): Promise<true> {
  for (let race = 0; race < MAX_RACES; race++) if (await attempt()) return true;
  throw new Error("other clients keep changing the same node");
}
