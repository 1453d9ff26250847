import { KeyedQueue } from "../../async/keyed-queue.js";
import type { BrowsableConnection } from "../browsable.js";
import { memberId } from "../keys.js";
import type { DefinitionKey, EntryKey, Instance, Member, Unwatch, UrlListKey } from "../registry.js";
import type { Channel } from "./channel.js";
import { Configs } from "./configs.js";
import type { HostWatcher } from "./host-watcher.js";
import { type Host, hostOf, instanceReader } from "./hosts.js";
import {
  type ConfigName,
  definedInterfaceOf,
  definitionKeyOf,
  interfaceOf,
  type Layout,
  unescapeName,
} from "./layout.js";
import type { Naming } from "./naming.js";
import { UrlWatch } from "./url-watch.js";

export interface Dependencies {
  readonly channel: Channel;
  readonly layout: Layout;
  readonly naming: Naming;
  readonly watcher: HostWatcher;
  /** The data ids that match a pattern. */
  search(pattern: ConfigName): Promise<string[]>;
}

export class NacosConnection implements BrowsableConnection {
  readonly #dependencies: Dependencies;
  readonly #configs: Configs;
  readonly #queue = new KeyedQueue();
  #olderMappings: Promise<string[]> | undefined;
  #closing = false;

  constructor(dependencies: Dependencies, onLost: (cause: Error) => void) {
    const { signal } = dependencies.channel;
    this.#dependencies = dependencies;
    this.#configs = new Configs(dependencies.channel);
    signal.addEventListener("abort", () => this.#closing || onLost(signal.reason));
  }

  async register(member: Member): Promise<void> {
    await this.#publish(member, hostOf(member));
  }

  async unregister(member: Member): Promise<void> {
    await this.#publish(member, undefined);
  }

  async watchUrls(list: UrlListKey, listener: (urls: readonly string[]) => void): Promise<Unwatch> {
    const { channel, naming, watcher, layout } = this.#dependencies;
    if (list.category === "providers" || list.category === "consumers") {
      return new UrlWatch(naming, watcher, layout, list).start(channel, listener);
    }
    // In Nacos, Java keeps rules only as configurations.
    listener([]);
    return () => {};
  }

  watchInstances(application: string, listener: (instances: readonly Instance[]) => void): Promise<Unwatch> {
    const { watcher, layout } = this.#dependencies;
    const read = instanceReader(application);
    return watcher.watch(layout.instances(application), (hosts) => listener(read(hosts)));
  }

  watchEntry(key: EntryKey, listener: (text: string | undefined) => void): Promise<Unwatch> {
    return this.#configs.watch(this.#dependencies.layout.entry(key), listener);
  }

  /**
   * Nacos cannot watch a group, so this is one search, as in Java. It is a query of the server's database, which
   * not every user may make: it is spared where Dubbo 3 has mapped the interface, and a failure finds nothing.
   */
  async watchOlderMapping(
    interfaceName: string,
    listener: (applications: readonly string[]) => void,
  ): Promise<Unwatch> {
    const { layout, search } = this.#dependencies;
    const find = async (): Promise<string[]> => {
      if ((await this.read({ kind: "mapping", interfaceName })) !== undefined) return [];
      // Most systems have none at all, which one search tells for every interface.
      this.#olderMappings ??= search(layout.olderMapping("*"));
      if ((await this.#olderMappings).length === 0) return [];
      return this.#queue.take("search", () => search(layout.olderMapping(interfaceName)));
    };
    listener(await find().catch(() => []));
    return () => {};
  }

  read(key: EntryKey): Promise<string | undefined> {
    return this.#configs.read(this.#dependencies.layout.entry(key));
  }

  async write(key: EntryKey, text: string, expected?: { readonly text: string | undefined }): Promise<boolean> {
    const { layout } = this.#dependencies;
    return !layout.stores(key) || this.#configs.write(layout.entry(key), text, expected);
  }

  async listInterfaces(): Promise<string[]> {
    const { naming, layout, search } = this.#dependencies;
    const [services, mapped, defined] = await Promise.all([
      naming.list(layout.urlGroup),
      search(layout.mappings),
      search(layout.definitions("*")),
    ]);
    const names = [...services.map(interfaceOf), ...mapped.map(unescapeName), ...defined.map(definedInterfaceOf)];
    return [...new Set(names.filter((name) => name !== undefined))];
  }

  async listDefinitions(interfaceName: string): Promise<DefinitionKey[]> {
    const { layout, search } = this.#dependencies;
    // A tool asks for every interface at once, and each search is a query of the server's database.
    const dataIds = await this.#queue.take("search", () => search(layout.definitions(interfaceName)));
    return dataIds.flatMap((dataId) => definitionKeyOf(dataId, interfaceName) ?? []);
  }

  close(): Promise<void> {
    this.#closing = true;
    return this.#dependencies.channel.end("the connection has been closed");
  }

  #publish(member: Member, host: Host | undefined): Promise<unknown> {
    const { naming, layout } = this.#dependencies;
    return Promise.all(layout.member(member).map((service) => naming.publish(service, memberId(member), host)));
  }
}
