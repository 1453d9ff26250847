import { formatAddress } from "../core/service-url.js";
import { isObject, isPort, stringsOf } from "../text/json-values.js";
import type { CacheFile } from "./cache-file.js";
import type { RegistryLink } from "./link.js";
import { splitNames } from "./mapping.js";
import type { Instance, Unwatch, UrlListKey } from "./registry.js";
import { unmarkUrl } from "./switched-off.js";
import { type ListSource, WatchedList } from "./watched-list.js";

/** How long a registry may stay silent at the start before the cache file stands in for it. */
const PATIENCE_MS = 2000;

const asText = (item: unknown): string | undefined => (typeof item === "string" ? item : undefined);
const itself = (item: string): string => item;

interface OpenList {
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
  readonly link: RegistryLink;
  readonly cache: CacheFile | undefined;
  readonly #open = new Map<string, OpenList>();
  #awaitingOutage = false;

  constructor(link: RegistryLink, cache: CacheFile | undefined) {
    this.link = link;
    this.cache = cache;
  }

  urls(list: UrlListKey, listener: (urls: readonly string[]) => void): Unwatch {
    return this.#listen(listener, {
      id: `${list.category} ${list.interfaceName}:${list.version}:${list.group}`,
      watch: (connection, receive) => connection.watchUrls(list, receive),
      revive: asText,
      ...(list.category === "providers" && { identify: unmarkUrl }),
    });
  }

  instances(application: string, listener: (instances: readonly Instance[]) => void): Unwatch {
    return this.#listen(listener, {
      id: `instances ${application}`,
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
      watch: (connection, receive) =>
        connection.watchEntry({ kind: "mapping", interfaceName }, (text) => receive(splitNames(text))),
      revive: asText,
      identify: itself,
    });
  }

  rule(name: string, listener: (text: string | undefined) => void): Unwatch {
    return this.#listen(([text]) => listener(text), {
      id: `rule ${name}`,
      watch: (connection, receive) =>
        connection.watchEntry({ kind: "rule", name }, (text) => receive(text?.trim() ? [text] : [])),
      revive: asText,
    });
  }

  async close(): Promise<void> {
    for (const { stop } of this.#open.values()) stop();
    await Promise.all([this.link.close(), this.cache?.flush()]);
  }

  #listen<T>(listener: (items: readonly T[]) => void, source: ListSource<T>): Unwatch {
    const { list: shared, stop } = this.#open.get(source.id) ?? this.#start(source);
    const list = shared as WatchedList<T>;
    list.listeners.add(listener);
    if (list.items !== undefined) listener(list.items);
    return () => {
      if (list.listeners.delete(listener) && list.listeners.size === 0) stop();
    };
  }

  /** One wait for all watches: an outage may never come, and each wait would keep its list until then. */
  async #recallAtOutage(): Promise<void> {
    if (this.#awaitingOutage) return;
    this.#awaitingOutage = true;
    await this.link.outage;
    this.#awaitingOutage = false;
    for (const { recall } of this.#open.values()) void recall();
  }

  #start<T>(source: ListSource<T>): OpenList {
    const { id } = source;
    const list = new WatchedList(source.identify);
    let active = true;
    let unwatch: Unwatch | undefined;
    const recall = async (): Promise<void> => {
      const items = this.link.connection === undefined ? await this.cache?.get(id) : undefined;
      if (active && items !== undefined) list.remember(items.flatMap((item) => source.revive(item) ?? []));
    };
    const patience = setTimeout(recall, PATIENCE_MS).unref();
    void this.#recallAtOutage();
    void this.link.keep(`watch ${id}`, async (connection) => {
      // An implementation may answer at once, and the first listener has yet to be added.
      await undefined;
      let first = true;
      unwatch = await source.watch(connection, (items) => {
        if (!active || connection !== this.link.connection) return;
        const firstOfConnection = first;
        first = false;
        list.receive(items, firstOfConnection);
        this.cache?.set(id, list.items ?? []);
      });
      if (!active) unwatch();
    });
    const stop = (): void => {
      if (!active) return;
      active = false;
      this.#open.delete(id);
      this.link.drop(`watch ${id}`);
      clearTimeout(patience);
      unwatch?.();
      list.close();
      this.cache?.release(id);
    };
    const open = { list: list as WatchedList<unknown>, recall, stop };
    this.#open.set(id, open);
    return open;
  }
}
