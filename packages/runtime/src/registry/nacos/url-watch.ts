import { setTimeout as sleep } from "node:timers/promises";
import { backoffMs } from "../../async/timers.js";
import type { Unwatch, UrlListKey } from "../registry.js";
import type { Channel } from "./channel.js";
import type { HostWatcher } from "./host-watcher.js";
import { urlsOf } from "./hosts.js";
import { hasWildcard, type Layout, type ServiceName, servicesOf } from "./layout.js";
import type { Naming } from "./naming.js";

interface WatchedService {
  urls: readonly string[];
  unwatch?: Unwatch;
}

/** Providers often start together with their consumers, so the first searches come sooner. */
const FIRST_SEARCH_MS = 1000;
const MAX_SEARCH_MS = 30_000;

/**
 * Joins the services that hold one list's URLs: each group and version has its own. A server does not
 * announce new services, so those of a wildcard are searched for again and again.
 */
export class UrlWatch {
  readonly #naming: Naming;
  readonly #hosts: HostWatcher;
  readonly #layout: Layout;
  readonly #list: UrlListKey;
  readonly #watched = new Map<string, WatchedService>();
  readonly #stopped = new AbortController();
  #listener: ((urls: readonly string[]) => void) | undefined;

  constructor(naming: Naming, hosts: HostWatcher, layout: Layout, list: UrlListKey) {
    this.#naming = naming;
    this.#hosts = hosts;
    this.#layout = layout;
    this.#list = list;
  }

  async start(channel: Channel, listener: (urls: readonly string[]) => void): Promise<Unwatch> {
    await this.#update().catch((error: unknown) => {
      this.#stop();
      throw error;
    });
    this.#listener = listener;
    this.#report();
    if (hasWildcard(this.#list)) {
      this.#keepSearching().catch((error: unknown) => {
        if (!this.#stopped.signal.aborted) void channel.end(error);
      });
    }
    return () => this.#stop();
  }

  /** Ends by failing: when it is stopped, or at the first search after the session has ended. */
  async #keepSearching(): Promise<never> {
    for (let search = 0; ; search++) {
      const options = { signal: this.#stopped.signal, ref: false };
      await sleep(backoffMs(search, FIRST_SEARCH_MS, MAX_SEARCH_MS), undefined, options);
      await this.#update();
    }
  }

  async #update(): Promise<void> {
    const services = new Map((await this.#services()).map((service) => [service.serviceName, service]));
    // A server forgets a service some time after its last host has left.
    for (const [name, { urls, unwatch }] of this.#watched) {
      if (services.has(name) || urls.length > 0) continue;
      unwatch?.();
      this.#watched.delete(name);
    }
    await Promise.all([...services.values()].map((one) => this.#watched.has(one.serviceName) || this.#add(one)));
  }

  async #services(): Promise<ServiceName[]> {
    if (!hasWildcard(this.#list)) return this.#layout.urls(this.#list);
    const groupName = this.#layout.urlGroup;
    const names = await this.#naming.list(groupName);
    return servicesOf(this.#list, names).map((serviceName) => ({ groupName, serviceName }));
  }

  async #add(service: ServiceName): Promise<void> {
    const watched: WatchedService = { urls: [] };
    this.#watched.set(service.serviceName, watched);
    watched.unwatch = await this.#hosts.watch(service, (hosts) => {
      watched.urls = urlsOf(hosts);
      this.#report();
    });
    if (this.#stopped.signal.aborted) watched.unwatch();
  }

  #report(): void {
    this.#listener?.([...new Set([...this.#watched.values()].flatMap(({ urls }) => urls))]);
  }

  #stop(): void {
    this.#listener = undefined;
    this.#stopped.abort();
    for (const { unwatch } of this.#watched.values()) unwatch?.();
  }
}
