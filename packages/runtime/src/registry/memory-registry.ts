import { entryId, memberId } from "./keys.js";
import type { EntryKey, Instance, Member, Registry, RegistryConnection, Unwatch, UrlListKey } from "./registry.js";

/** A registry inside this process. */
export interface MemoryRegistry extends Registry {
  /** Publishes a traffic rule under a key such as `shop.tag-router`; undefined removes it. */
  setRule(name: string, text: string | undefined): void;
}

/** Makes a registry for the apps of one process, such as those of a test. Give each of them the same one. */
export function createMemoryRegistry(): MemoryRegistry {
  const store = new Store();
  return {
    name: "memory",
    connect: async () => new MemoryConnection(store),
    setRule: (name, text) => store.write(entryId({ kind: "rule", name }), text),
  };
}

interface Registered {
  readonly member: Member;
  readonly owner: MemoryConnection;
}

class Store {
  readonly entries = new Map<string, string>();
  readonly watchers = new Set<{ readonly topic: string; readonly owner: MemoryConnection; notify(): void }>();
  readonly members = new Map<string, Map<string, Registered>>();

  list(topic: string): Member[] {
    return Array.from(this.members.get(topic)?.values() ?? [], ({ member }) => member);
  }

  write(topic: string, text: string | undefined): void {
    if (text) this.entries.set(topic, text);
    else this.entries.delete(topic);
    this.changed(topic);
  }

  changed(topic: string): void {
    for (const watcher of [...this.watchers]) if (watcher.topic === topic) watcher.notify();
  }
}

const urlsTopic = (list: UrlListKey): string => `${list.category} ${list.interfaceName}`;
const instancesTopic = (application: string): string => `instances ${application}`;
const topicOf = (member: Member): string =>
  member.kind === "url" ? urlsTopic(member.list) : instancesTopic(member.instance.application);

class MemoryConnection implements RegistryConnection {
  readonly #store: Store;

  constructor(store: Store) {
    this.#store = store;
  }

  async register(member: Member): Promise<void> {
    const topic = topicOf(member);
    const members = this.#store.members.get(topic) ?? new Map<string, Registered>();
    this.#store.members.set(topic, members.set(memberId(member), { member, owner: this }));
    this.#store.changed(topic);
  }

  async unregister(member: Member): Promise<void> {
    this.#remove(topicOf(member), memberId(member));
  }

  async watchUrls(list: UrlListKey, listener: (urls: readonly string[]) => void): Promise<Unwatch> {
    const topic = urlsTopic(list);
    return this.#watch(topic, () =>
      listener(this.#store.list(topic).flatMap((member) => (member.kind === "url" ? member.url : []))),
    );
  }

  async watchInstances(application: string, listener: (instances: readonly Instance[]) => void): Promise<Unwatch> {
    const topic = instancesTopic(application);
    return this.#watch(topic, () =>
      listener(this.#store.list(topic).flatMap((member) => (member.kind === "instance" ? member.instance : []))),
    );
  }

  async watchEntry(key: EntryKey, listener: (text: string | undefined) => void): Promise<Unwatch> {
    const topic = entryId(key);
    return this.#watch(topic, () => listener(this.#store.entries.get(topic)));
  }

  async read(key: EntryKey): Promise<string | undefined> {
    return this.#store.entries.get(entryId(key));
  }

  async write(key: EntryKey, text: string, expected?: { readonly text: string | undefined }): Promise<boolean> {
    const topic = entryId(key);
    if (expected !== undefined && expected.text !== this.#store.entries.get(topic)) return false;
    this.#store.write(topic, text);
    return true;
  }

  async close(): Promise<void> {
    const { watchers, members } = this.#store;
    for (const watcher of watchers) if (watcher.owner === this) watchers.delete(watcher);
    for (const [topic, list] of members) for (const id of list.keys()) this.#remove(topic, id);
  }

  #watch(topic: string, notify: () => void): Unwatch {
    const watcher = { topic, owner: this, notify };
    this.#store.watchers.add(watcher);
    notify();
    return () => void this.#store.watchers.delete(watcher);
  }

  #remove(topic: string, id: string): void {
    const members = this.#store.members.get(topic);
    if (members?.get(id)?.owner !== this) return;
    members.delete(id);
    this.#store.changed(topic);
  }
}
