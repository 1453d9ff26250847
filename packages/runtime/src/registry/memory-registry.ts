import { entryId, MIGRATION_GROUP, memberId } from "./keys.js";
import type { EntryKey, Member, Registry, RegistryConnection, Unwatch, UrlListKey } from "./registry.js";

/** A registry inside this process. */
export interface MemoryRegistry extends Registry {
  /** Publishes a rule under a key such as `shop.tag-router` or `shop.migration`; undefined removes it. */
  setRule(name: string, text: string | undefined): void;
}

/** Makes a registry for the apps of one process, such as those of a test. Give each of them the same one. */
export function createMemoryRegistry(): MemoryRegistry {
  const entries = new Map<string, string>();
  const members = new Map<string, Map<string, { readonly member: Member; readonly owner: object }>>();
  const watchers = new Set<{ readonly topic: string; readonly owner: object; notify(): void }>();

  const list = (topic: string): Member[] => Array.from(members.get(topic)?.values() ?? [], ({ member }) => member);
  const changed = (topic: string): void => {
    for (const watcher of [...watchers]) if (watcher.topic === topic) watcher.notify();
  };
  const store = (key: EntryKey, text: string | undefined): void => {
    if (text) entries.set(entryId(key), text);
    else entries.delete(entryId(key));
    changed(entryId(key));
  };

  async function connect(): Promise<RegistryConnection> {
    const owner = {};
    const watch = async (topic: string, report: (topic: string) => void): Promise<Unwatch> => {
      const watcher = { topic, owner, notify: () => report(topic) };
      watchers.add(watcher);
      watcher.notify();
      return () => void watchers.delete(watcher);
    };
    const remove = (topic: string, id: string): void => {
      if (members.get(topic)?.get(id)?.owner !== owner) return;
      members.get(topic)?.delete(id);
      changed(topic);
    };
    return {
      async register(member) {
        const topic = topicOf(member);
        members.set(topic, (members.get(topic) ?? new Map()).set(memberId(member), { member, owner }));
        changed(topic);
      },
      unregister: async (member) => remove(topicOf(member), memberId(member)),
      watchUrls: (key, listener) =>
        watch(urlsTopic(key), (topic) => listener(list(topic).flatMap((one) => (one.kind === "url" ? one.url : [])))),
      watchInstances: (application, listener) =>
        watch(instancesTopic(application), (topic) =>
          listener(list(topic).flatMap((one) => (one.kind === "instance" ? one.instance : []))),
        ),
      watchEntry: (key, listener) => watch(entryId(key), (topic) => listener(entries.get(topic))),
      read: async (key) => entries.get(entryId(key)),
      async write(key, text, expected) {
        if (expected !== undefined && expected.text !== entries.get(entryId(key))) return false;
        store(key, text);
        return true;
      },
      async close() {
        for (const watcher of watchers) if (watcher.owner === owner) watchers.delete(watcher);
        for (const [topic, byId] of members) for (const id of byId.keys()) remove(topic, id);
      },
    };
  }

  const setRule = (name: string, text: string | undefined): void =>
    store({ kind: "rule", name, ...(name.endsWith(".migration") && { group: MIGRATION_GROUP }) }, text);

  return { name: "memory", connect, setRule };
}

const urlsTopic = (list: UrlListKey): string => `${list.category} ${list.interfaceName}`;
const instancesTopic = (application: string): string => `instances ${application}`;
const topicOf = (member: Member): string =>
  member.kind === "url" ? urlsTopic(member.list) : instancesTopic(member.instance.application);
