import type { Logger } from "../../core/logger.js";
import { messageOf } from "../../core/rpc-error.js";
import type { BrowsableConnection } from "../browsable.js";
import { isObject, parseJson, stringsOf } from "../json-values.js";
import type { DefinitionKey, EntryKey, Instance, Member, Unwatch, UrlListKey } from "../registry.js";
import { decodeInstance, decodeName, encodeInstance, type Layout } from "./layout.js";
import type { Session } from "./session.js";
import type { Tree } from "./tree.js";

export interface ConnectionParts {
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
  readonly parts: ConnectionParts;
  /** When the socket ended, on the scale of `performance.now()`. */
  lostAt = Number.POSITIVE_INFINITY;
  #closing = false;

  constructor(parts: ConnectionParts, onLost: (cause: Error) => void) {
    this.parts = parts;
    void parts.session.ended.then((cause) => {
      this.lostAt = performance.now();
      if (!this.#closing) onLost(cause);
    });
  }

  async register(member: Member): Promise<void> {
    const { tree, layout, owners } = this.parts;
    const path = layout.member(member);
    const text = member.kind === "url" ? "" : encodeInstance(member.instance);
    await untilWon(async () => {
      const node = await tree.node(path);
      if (node === undefined) return tree.create(path, text, "ephemeral");
      // A node that another session left would vanish when that session expires.
      if (node.owner !== owners[0]) return tree.takeOver(path, text, node.version);
      return node.text === text || tree.update(path, text, node.version);
    });
  }

  async unregister(member: Member): Promise<void> {
    const { tree, layout, owners } = this.parts;
    const path = layout.member(member);
    const node = await tree.node(path);
    if (node !== undefined && owners.includes(node.owner)) await tree.remove(path, node.version);
  }

  watchUrls(list: UrlListKey, listener: (urls: readonly string[]) => void): Promise<Unwatch> {
    const path = this.parts.layout.urls(list);
    let decoded = new Map<string, string>();
    return this.#follow(listener, async (changed) => {
      const next = new Map<string, string>();
      for (const name of await this.#children(path, changed)) next.set(name, decoded.get(name) ?? decodeName(name));
      decoded = next;
      return [...next.values()];
    });
  }

  watchInstances(application: string, listener: (instances: readonly Instance[]) => void): Promise<Unwatch> {
    const { tree, layout, logger } = this.parts;
    const path = layout.instances(application);
    const unchanged = new Map<string, Promise<Instance | undefined>>();
    const read = async (name: string, changed: () => void): Promise<Instance | undefined> => {
      const node = await tree.node(`${path}/${name}`, () => {
        unchanged.delete(name);
        changed();
      });
      if (node === undefined) return void unchanged.delete(name);
      const instance = decodeInstance(application, node.text);
      if (instance === undefined) logger.warn({ path: `${path}/${name}` }, "ignoring a node that is no instance");
      return instance;
    };
    return this.#follow(listener, async (changed) => {
      const reads = (await this.#children(path, changed)).map((name) => {
        const instance = unchanged.get(name) ?? read(name, changed);
        unchanged.set(name, instance);
        return instance;
      });
      return (await Promise.all(reads)).filter((instance) => instance !== undefined);
    });
  }

  watchEntry(key: EntryKey, listener: (text: string | undefined) => void): Promise<Unwatch> {
    const { tree, layout } = this.parts;
    const path = layout.entry(key);
    return this.#follow(listener, async (changed) => {
      return (await tree.orAbsent(path, changed, () => tree.node(path, changed)))?.text || undefined;
    });
  }

  async read(key: EntryKey): Promise<string | undefined> {
    return (await this.parts.tree.node(this.parts.layout.entry(key)))?.text || undefined;
  }

  async write(key: EntryKey, text: string, expected?: { readonly text: string | undefined }): Promise<boolean> {
    const { tree, layout } = this.parts;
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
    const { tree, layout } = this.parts;
    const [names = [], mapped = []] = await Promise.all([
      tree.children(layout.root),
      tree.children(`${layout.root}/mapping`),
    ]);
    // Under a registry group, applications share the root with interfaces; their children are addresses.
    const interfaces = names.map(async (name) => {
      const children = NOT_INTERFACES.has(name) ? [] : await tree.children(`${layout.root}/${name}`);
      return children?.some((child) => child === "providers" || child === "consumers") ? [decodeName(name)] : [];
    });
    return [...new Set([...(await Promise.all(interfaces)).flat(), ...mapped])];
  }

  async listDefinitions(interfaceName: string): Promise<DefinitionKey[]> {
    const { tree, layout } = this.parts;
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
    return this.parts.session.close();
  }

  async #children(path: string, changed: () => void): Promise<string[]> {
    const { tree } = this.parts;
    return (await tree.orAbsent(path, changed, () => tree.children(path, changed))) ?? [];
  }

  /** Turns one-shot watchers into a watch: one read at a time, and another if anything changed meanwhile. */
  async #follow<T>(listener: (state: T) => void, read: (changed: () => void) => Promise<T>): Promise<Unwatch> {
    let active = true;
    let queued = false;
    let last: Promise<void>;
    const refresh = async (): Promise<void> => {
      queued = false;
      if (!active) return;
      const state = await read(changed);
      if (active) listener(state);
    };
    const changed = (): void => {
      if (queued) return;
      queued = true;
      // A watch that has failed would stay silent, so the app must hear of it as of a lost connection.
      last = last.then(refresh).catch((error: unknown) => {
        if (active) this.parts.session.end(new Error(messageOf(error)));
      });
    };
    const unwatch = (): void => {
      active = false;
    };
    last = refresh().catch((error: unknown) => {
      unwatch();
      throw error;
    });
    await last;
    return unwatch;
  }
}

async function untilWon(attempt: () => Promise<boolean>): Promise<true> {
  for (let race = 0; race < MAX_RACES; race++) if (await attempt()) return true;
  throw new Error("other clients keep changing the same node");
}
