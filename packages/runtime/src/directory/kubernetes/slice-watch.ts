import { setTimeout as sleep } from "node:timers/promises";
import { deferred } from "../../async/deferred.js";
import { backoffMs } from "../../async/timers.js";
import type { Logger } from "../../core/logger.js";
import { isObject, type JsonObject, stringsOf } from "../../text/json-values.js";
import { type ApiServer, StatusError } from "./api-server.js";

export interface ServiceName {
  readonly namespace: string;
  readonly name: string;
}

const GONE = 410;
const LIST_TIMEOUT_MS = 10_000;
/** The server is asked to end each watch after this time or up to twice as much, so that a silent one shows. */
const WATCH_SECONDS = 30;
const WATCH_GRACE_MS = 5000;
/** A watch that ends sooner than this is not opened again without a pause. */
const SHORT_WATCH_MS = 1000;
const FIRST_PAUSE_MS = 200;
const MAX_PAUSE_MS = 10_000;

/** Keeps a copy of one Service's EndpointSlices: it lists them, and then watches from the list's version on. */
export class SliceWatch {
  /** Called after each change of `slices`, and after each failure. */
  readonly listeners = new Set<() => void>();
  /** Resolves when the first list has arrived or failed. */
  readonly ready: Promise<void>;
  /** By name. They stay as they are while the server fails. */
  slices = new Map<string | undefined, JsonObject>();
  /** Why `slices` may be out of date. */
  failure: string | undefined;
  readonly #api: ApiServer;
  readonly #service: ServiceName;
  readonly #logger: Logger;
  readonly #closing = new AbortController();
  readonly #first = deferred<void>();
  /** Undefined when a new list is due. */
  #version: string | undefined;
  #listed = false;

  constructor(api: ApiServer, service: ServiceName, logger: Logger) {
    this.#api = api;
    this.#service = service;
    this.#logger = logger;
    this.ready = this.#first.promise;
    void this.#run();
  }

  /** Whether a list has arrived or failed. */
  get answered(): boolean {
    return this.#listed || this.failure !== undefined;
  }

  close(): void {
    this.#closing.abort();
    this.#first.resolve();
  }

  async #run(): Promise<void> {
    const { signal } = this.#closing;
    for (let setbacks = 0; !signal.aborted; ) {
      let watchedFrom = Number.POSITIVE_INFINITY;
      try {
        if (this.#version === undefined) await this.#list();
        watchedFrom = performance.now();
        await this.#watch();
      } catch (error) {
        if (signal.aborted) return;
        // Also after a broken connection: the next server may have been restored from a backup.
        this.#version = undefined;
        const routine = error instanceof StatusError ? error.code === GONE : isLong(watchedFrom);
        if (!routine || !this.#listed) this.#fail(this.#api.explain(error));
      }
      if (isLong(watchedFrom)) {
        setbacks = 0;
        continue;
      }
      await sleep(backoffMs(setbacks++, FIRST_PAUSE_MS, MAX_PAUSE_MS), null, { signal, ref: false }).catch(() => {});
    }
  }

  async #list(): Promise<void> {
    const limits = { timeoutMs: LIST_TIMEOUT_MS, signal: this.#closing.signal, background: this.#listed };
    const list = await this.#api.get(this.#path({}), limits);
    const version = isObject(list) ? stringsOf(list.metadata).resourceVersion : undefined;
    if (!isObject(list) || !version) throw new Error("its answer is no list of EndpointSlices");
    const items = Array.isArray(list.items) ? list.items.filter(isObject) : [];
    this.slices = new Map(items.map((slice) => [stringsOf(slice.metadata).name, slice]));
    this.#version = version;
    if (!this.#listed) this.#recover();
    this.#listed = true;
    this.#changed();
  }

  #watch(): Promise<void> {
    const seconds = Math.round(WATCH_SECONDS * (1 + Math.random()));
    const path = this.#path({
      watch: "true",
      resourceVersion: this.#version ?? "",
      allowWatchBookmarks: "true",
      timeoutSeconds: String(seconds),
    });
    const limits = { timeoutMs: 1000 * seconds + WATCH_GRACE_MS, signal: this.#closing.signal, background: true };
    return this.#api.watch(path, limits, {
      // Not after a list, which also works for an account that may not watch.
      opened: () => this.#recover(),
      event: (type, slice) => this.#apply(type, slice),
    });
  }

  #apply(type: unknown, slice: JsonObject): void {
    const { name, resourceVersion } = stringsOf(slice.metadata);
    this.#version = resourceVersion || this.#version;
    if (type === "ADDED" || type === "MODIFIED") this.slices.set(name, slice);
    else if (type === "DELETED") this.slices.delete(name);
    else return;
    this.#changed();
  }

  #path(query: Record<string, string>): string {
    const { namespace, name } = this.#service;
    const search = new URLSearchParams({ labelSelector: `kubernetes.io/service-name=${name}`, ...query });
    return `/apis/discovery.k8s.io/v1/namespaces/${namespace}/endpointslices?${search}`;
  }

  #fail(cause: string): void {
    if (this.failure === undefined) this.#logger.warn({ ...this.#service, cause }, "cannot watch a Kubernetes Service");
    this.failure = cause;
    this.#changed();
  }

  #recover(): void {
    if (this.failure !== undefined) this.#logger.info({ ...this.#service }, "watching a Kubernetes Service again");
    this.failure = undefined;
  }

  #changed(): void {
    for (const listener of this.listeners) listener();
    this.#first.resolve();
  }
}

function isLong(watchedFrom: number): boolean {
  return performance.now() - watchedFrom >= SHORT_WATCH_MS;
}
