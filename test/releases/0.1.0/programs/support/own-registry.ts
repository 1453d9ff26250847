/** A user's registry, with the members that the `Registry` type asks for and no others. */
import type { Registry, RegistryConnection } from "@dubbo-ts/runtime";

type ConnectOptions = Parameters<Registry["connect"]>[0];
type Member = Parameters<RegistryConnection["register"]>[0];
type EntryKey = Parameters<RegistryConnection["read"]>[0];

function idOf(key: EntryKey): string {
  switch (key.kind) {
    case "mapping":
      return `mapping ${key.interfaceName}`;
    case "metadata":
      return `metadata ${key.application} ${key.revision}`;
    case "rule":
      return `rule ${key.name}`;
    case "definition":
      return `definition ${key.interfaceName} ${key.group} ${key.version} ${key.side} ${key.application}`;
  }
}

function nameOf(member: Member): string {
  return member.kind === "url" ? member.url : `${member.instance.application} ${member.instance.port}`;
}

export class OwnRegistry implements Registry {
  readonly name = "own://shop";
  readonly entries = new Map<string, string>();
  readonly #sessions = new Set<{ members: Map<string, Member>; watchers: Set<() => void>; options: ConnectOptions }>();
  resumed = 0;

  get members(): Member[] {
    return [...this.#sessions].flatMap(({ members }) => [...members.values()]);
  }

  /** Breaks every connection, and forgets what they registered. */
  crash(): void {
    const sessions = [...this.#sessions];
    this.#sessions.clear();
    for (const { options } of sessions) options.onLost(new Error("the registry crashed"));
  }

  async connect(options: ConnectOptions): Promise<RegistryConnection> {
    options.signal.throwIfAborted();
    options.logger.debug({ registry: this.name }, "connecting");
    if (options.previous !== undefined) this.resumed++;
    const session = { members: new Map<string, Member>(), watchers: new Set<() => void>(), options };
    this.#sessions.add(session);
    const change = async (action: () => unknown) => {
      action();
      for (const { watchers } of [...this.#sessions]) for (const notify of [...watchers]) notify();
    };
    const watch = async (notify: () => void) => {
      session.watchers.add(notify);
      notify();
      return () => void session.watchers.delete(notify);
    };
    return {
      register: (member) => change(() => session.members.set(nameOf(member), member)),
      unregister: (member) => change(() => session.members.delete(nameOf(member))),
      watchUrls: ({ interfaceName, category }, listener) =>
        watch(() =>
          listener(
            this.members.flatMap((one) =>
              one.kind === "url" && one.list.interfaceName === interfaceName && one.list.category === category
                ? one.url
                : [],
            ),
          ),
        ),
      watchInstances: (application, listener) =>
        watch(() =>
          listener(
            this.members.flatMap((one) => {
              if (one.kind !== "instance" || one.instance.application !== application) return [];
              const { host, port, metadata } = one.instance;
              return { application, host, port, metadata };
            }),
          ),
        ),
      watchEntry: (key, listener) => watch(() => listener(this.entries.get(idOf(key)))),
      read: async (key) => this.entries.get(idOf(key)),
      write: async (key, text, expected) => {
        if (expected !== undefined && expected.text !== this.entries.get(idOf(key))) return false;
        await change(() => this.entries.set(idOf(key), text));
        return true;
      },
      close: () => change(() => this.#sessions.delete(session)),
    };
  }
}
