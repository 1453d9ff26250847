import { formatAddress } from "../core/service-url.js";
import { isObject, isPort, stringsOf } from "../text/json-values.js";
import type { CacheFile } from "./cache-file.js";
import { entryId } from "./keys.js";
import type { Links, RegistryLink } from "./link.js";
import { splitNames } from "./mapping.js";
import type { Instance, Unwatch, UrlListKey } from "./registry.js";
import type { Closable } from "./roles.js";
import { unmarkUrl } from "./switched-off.js";
import { WatchedList } from "./watched-list.js";

/** How long a registry may stay silent at the start before the cache file stands in for it. */
export const PATIENCE_MS = 2000;

const asText = (item: unknown): string | undefined => (typeof item === "string" ? item : undefined);
const serviceOf = (url: string): string =>
  [/[?&]version=([^&]*)/, /[?&]group=([^&]*)/].map((pattern) => pattern.exec(url)?.[1]).join("&");
const itself = (item: string): string => item;

interface ListSource<T, C extends Closable> {
  /** Names the list in the cache file. */
  readonly id: string;
  readonly link: RegistryLink<C>;
  watch(connection: C, listener: (items: readonly T[]) => void): Promise<Unwatch>;
  /** Checks an item from the cache file. */
  revive(item: unknown): T | undefined;
  /** Set for lists whose items their owners put back after the registry has lost them. */
  readonly identify?: (item: T) => string;
  readonly kindOf?: (item: T) => string;
  /** Set for lists that are nearly always empty, and count as such while neither the server nor the cache has them. */
  readonly rare?: boolean;
}

interface OpenList {
  readonly link: RegistryLink<Closable>;
  readonly list: WatchedList<unknown>;
  /** Takes the list from the cache file, if the registry has not given one. */
  recall(): Promise<void>;
  stop(): void;
}

/**
 * What an app watches in one registry. Each list is watched once, however many listen, and outlives
 * connections. A listener is called at once if the list is known, and then after each change.
 */
export class Watches {
  readonly links: Links;
  readonly cache: CacheFile | undefined;
  readonly #open = new Map<string, OpenList>();
  readonly #awaitingOutage = new Set<RegistryLink<Closable>>();

  constructor(links: Links, cache: CacheFile | undefined) {
    this.links = links;
    this.cache = cache;
  }

  urls(list: UrlListKey, listener: (urls: readonly string[]) => void): Unwatch {
    return this.#listen(listener, {
      id: `${list.category} ${list.interfaceName}:${list.version}:${list.group}`,
      link: this.links.addresses,
      watch: (connection, receive) => connection.watchUrls(list, receive),
      revive: asText,
      ...(list.category === "providers" && { identify: unmarkUrl, kindOf: serviceOf }),
    });
  }

  instances(application: string, listener: (instances: readonly Instance[]) => void): Unwatch {
    return this.#listen(listener, {
      id: `instances ${application}`,
      link: this.links.addresses,
      watch: (connection, receive) => connection.watchInstances(application, receive),
      revive: (item) =>
        isObject(item) && typeof item.host === "string" && isPort(item.port)
          ? { application, host: item.host, port: item.port, metadata: stringsOf(item.metadata) }
          : undefined,
      identify: formatAddress,
    });
  }

  /** The applications that provide an interface. */
  mapping(interfaceName: string, listener: (applications: readonly string[]) => void): Unwatch {
    return this.#listen(listener, {
      id: `mapping ${interfaceName}`,
      link: this.links.metadata,
      watch: (connection, receive) =>
        connection.watchEntry({ kind: "mapping", interfaceName }, (text) => receive(splitNames(text))),
      revive: asText,
      identify: itself,
    });
  }

  /** The applications of Dubbo 2.7 that provide an interface at instance level. */
  olderMapping(interfaceName: string, listener: (applications: readonly string[]) => void): Unwatch {
    return this.#listen(listener, {
      id: `older-mapping ${interfaceName}`,
      link: this.links.rules,
      async watch(connection, receive) {
        if (connection.watchOlderMapping !== undefined) return connection.watchOlderMapping(interfaceName, receive);
        receive([]);
        return () => {};
      },
      revive: asText,
      identify: itself,
      rare: true,
    });
  }

  rule(name: string, listener: (text: string | undefined) => void, group?: string): Unwatch {
    const key = { kind: "rule", name, ...(group !== undefined && { group }) } as const;
    return this.#listen(([text]) => listener(text), {
      id: entryId(key),
      link: this.links.rules,
      watch: (connection, receive) => connection.watchEntry(key, (text) => receive(text?.trim() ? [text] : [])),
      revive: asText,
      rare: group !== undefined,
    });
  }

  async close(): Promise<void> {
    for (const { stop } of this.#open.values()) stop();
    const { addresses, metadata, rules } = this.links;
    await Promise.all([addresses.close(), metadata.close(), rules.close(), this.cache?.flush()]);
  }

  #listen<T, C extends Closable>(listener: (items: readonly T[]) => void, source: ListSource<T, C>): Unwatch {
    const { list: shared, stop } = this.#open.get(source.id) ?? this.#start(source);
    const list = shared as WatchedList<T>;
    list.listeners.add(listener);
    if (list.items !== undefined) listener(list.items);
    return () => {
      if (list.listeners.delete(listener) && list.listeners.size === 0) stop();
    };
  }

  /** One wait for all watches: an outage may never come, and each wait would keep its list until then. */
  async #recallAtOutage(link: RegistryLink<Closable>): Promise<void> {
    if (this.#awaitingOutage.has(link)) return;
    this.#awaitingOutage.add(link);
    await link.outage;
    this.#awaitingOutage.delete(link);
    for (const open of this.#open.values()) if (open.link === link) void open.recall();
  }

  #start<T, C extends Closable>(source: ListSource<T, C>): OpenList {
    const { id, link } = source;
    const list = new WatchedList(source.identify, source.kindOf);
    let active = true;
    const recall = async (): Promise<void> => {
      if (link.connection !== undefined) return;
      const items = (await this.cache?.get(id)) ?? (source.rare ? [] : undefined);
      if (active && items !== undefined) list.remember(items.flatMap((item) => source.revive(item) ?? []));
    };
    const patience = setTimeout(recall, PATIENCE_MS).unref();
    void this.#recallAtOutage(link);
    const unwatch = link.watch<readonly T[]>(source.watch, (items, firstOfConnection) => {
      list.receive(items, firstOfConnection);
      const known = list.items ?? [];
      if (source.rare && known.length === 0) this.cache?.delete(id);
      else this.cache?.set(id, known);
    });
    const stop = (): void => {
      if (!active) return;
      active = false;
      this.#open.delete(id);
      clearTimeout(patience);
      unwatch();
      list.close();
      this.cache?.release(id);
    };
    const open = { link, list: list as WatchedList<unknown>, recall, stop };
    this.#open.set(id, open);
    return open;
  }
}
