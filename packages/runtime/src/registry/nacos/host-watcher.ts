import { setTimeout as sleep } from "node:timers/promises";
import { deferred } from "../../async/deferred.js";
import { KeyedQueue } from "../../async/keyed-queue.js";
import { backoffMs, finishesWithin } from "../../async/timers.js";
import type { Logger } from "../../core/logger.js";
import { messageOf } from "../../core/rpc-error.js";
import type { Unwatch } from "../registry.js";
import { isForbidden } from "./account.js";
import { type Host, HostReader } from "./hosts.js";
import type { ServiceName } from "./layout.js";
import type { Naming } from "./naming.js";

export interface HostSources {
  readonly naming: Pick<Naming, "watch">;
  /** A service's hosts as an operator sees them, unchecked. */
  listAll(service: ServiceName): Promise<unknown[]>;
  readonly logger: Logger;
  /** Aborts when the session ends. */
  readonly signal: AbortSignal;
}

/** How long a service's first list waits for its offline hosts. */
const PATIENCE_MS = 1500;
/** The pushes that come within this time share one look. */
const PAUSE_MS = 250;
const MAX_PAUSE_MS = 30_000;
const LOOKS_AT_ONCE = 8;

/**
 * Watches all the hosts of services. To a subscriber, a host that was taken offline looks like one that
 * never registered, so after each push this asks the server which hosts it has left out.
 */
export class HostWatcher {
  readonly #sources: HostSources;
  readonly #queue = new KeyedQueue();
  #looks = 0;
  #warned = false;

  constructor(sources: HostSources) {
    this.#sources = sources;
  }

  async watch(service: ServiceName, listener: (hosts: readonly Host[]) => void): Promise<Unwatch> {
    const { naming, signal } = this.#sources;
    const reader = new HostReader();
    const firstLook = deferred<void>();
    let pushed: readonly Host[] = [];
    let offline: readonly Host[] = [];
    let reported: readonly Host[] | undefined;
    let [started, stopped, looking, stale] = [false, false, false, false];

    const report = (): void => {
      if (!started || stopped) return;
      const online = new Set(offline.length === 0 ? [] : pushed.filter((host) => host.enabled).map(addressOf));
      const hosts = [...pushed, ...offline.filter((host) => !online.has(addressOf(host)))];
      if (reported?.length === hosts.length && hosts.every((host, index) => host === reported?.[index])) return;
      reported = hosts;
      listener(hosts);
    };
    const keepLooking = async (): Promise<void> => {
      looking = true;
      for (let failures = 0; stale && !stopped && !signal.aborted; ) {
        stale = false;
        try {
          offline = reader.read({ hosts: await this.#look(service) }).filter((host) => !host.enabled);
          failures = 0;
        } catch (error) {
          this.#warn(service, error);
          // Each refusal costs the server a login, so `looking` stays set.
          if (isForbidden(error)) return firstLook.resolve();
          stale = true;
          failures++;
        }
        firstLook.resolve();
        report();
        await sleep(backoffMs(failures, PAUSE_MS, MAX_PAUSE_MS), undefined, { ref: false });
      }
      looking = false;
      firstLook.resolve();
    };

    const unwatch = await naming.watch(service, (hosts) => {
      pushed = hosts;
      stale = true;
      report();
      if (!looking) void keepLooking();
    });
    await finishesWithin(firstLook.promise, PATIENCE_MS);
    started = true;
    report();
    return () => {
      stopped = true;
      unwatch();
    };
  }

  #look(service: ServiceName): Promise<unknown[]> {
    return this.#queue.take(String(this.#looks++ % LOOKS_AT_ONCE), () => this.#sources.listAll(service));
  }

  #warn({ serviceName }: ServiceName, error: unknown): void {
    if (this.#warned || this.#sources.signal.aborted) return;
    this.#warned = true;
    const effect = "so one that is offline at only one level of discovery may still get calls";
    this.#sources.logger.warn(
      { service: serviceName },
      `cannot read which hosts are offline in Nacos, ${effect}: ${messageOf(error)}`,
    );
  }
}

function addressOf({ ip, port }: Host): string {
  return `${ip} ${port}`;
}
