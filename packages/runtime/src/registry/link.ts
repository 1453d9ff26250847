import { setTimeout as sleep } from "node:timers/promises";
import { deferred } from "../async/deferred.js";
import { backoffMs } from "../async/timers.js";
import type { Logger } from "../core/logger.js";
import { messageOf, RpcError } from "../core/rpc-error.js";
import { Denial } from "./denial.js";
import type { Registry, RegistryConnection, Unwatch } from "./registry.js";
import type { AddressStore, Closable, Connector, MetadataStore, RuleStore } from "./roles.js";

/** The way to each role of a registry. Roles that one server fills share a link. */
export interface Links {
  readonly addresses: RegistryLink<AddressStore>;
  readonly metadata: RegistryLink<MetadataStore>;
  readonly rules: RegistryLink<RuleStore>;
}

/** The servers that fill a role in place of the registry. */
export interface Centers {
  readonly metadata?: Registry | undefined;
  readonly rules?: Registry | undefined;
}

export function linkRoles(
  registry: Registry,
  logger: Logger,
  { metadata = registry, rules = registry }: Centers = {},
): Links {
  const links = new Map([registry, metadata, rules].map((server) => [server, new RegistryLink(server, logger)]));
  const to = (server: Registry) => links.get(server) as RegistryLink<RegistryConnection>;
  return { addresses: to(registry), metadata: to(metadata), rules: to(rules) };
}

/** Something to be done to a server. It must be safe to repeat. */
type Task<C> = (connection: C) => Promise<unknown>;
type TaskId = string | symbol;

interface Slot<C> {
  task(connection: C): Promise<unknown>;
  repeat: boolean;
  /** The connection on which `task` has succeeded. */
  doneOn: C | undefined;
  busy: boolean;
  failures: number;
  retry: NodeJS.Timeout | undefined;
  waiters: (() => void)[];
}

const FIRST_RETRY_MS = 100;
const MAX_RECONNECT_MS = 3000;
const MAX_RETRY_MS = 30_000;
/** A connection that ends sooner than this does not reset the wait between attempts. */
const STABLE_MS = 10_000;

/**
 * An app's standing tie to one server. It connects when first given a task, reconnects for as
 * long as it takes, and does every task again on each new connection.
 */
export class RegistryLink<C extends Closable> {
  readonly name: string;
  readonly #registry: Connector<C>;
  readonly #logger: Logger;
  readonly #slots = new Map<TaskId, Slot<C>>();
  readonly #closed = new AbortController();
  #outage = deferred<void>();
  #denial = deferred<void>();
  #connection: C | undefined;
  #running: Promise<void> | undefined;
  #problem: string | undefined;

  constructor(registry: Connector<C>, logger: Logger) {
    this.name = registry.name;
    this.#registry = registry;
    this.#logger = logger;
  }

  get connection(): C | undefined {
    return this.#connection;
  }

  /** For a request that does not wait: it throws if there is no connection now. */
  connected(): C {
    if (this.#connection === undefined) throw new RpcError("unavailable", this.explain());
    return this.#connection;
  }

  /** Connects if need be, and resolves when that has succeeded or failed. */
  async attempted(): Promise<void> {
    if (this.#connection !== undefined || this.down) return;
    const id = Symbol();
    await Promise.race([this.finish(id, async () => {}), this.outage]);
    this.drop(id);
  }

  /** Whether the server has answered that the app's credentials or settings are wrong. */
  get denied(): boolean {
    return this.#denial.settled;
  }

  /** Whether the registry is known to be out of reach; not so while the first attempt is under way. */
  get down(): boolean {
    return this.#connection === undefined && this.#problem !== undefined;
  }

  /** Resolves when an attempt to connect fails; it has resolved if the last one did. */
  get outage(): Promise<void> {
    return this.#outage.promise;
  }

  /** Like `outage`, for an attempt that the registry has answered with a `Denial`. */
  get denial(): Promise<void> {
    return this.#denial.promise;
  }

  /** Why something that was asked of the registry has not happened, as a clause. */
  explain(): string {
    if (this.#problem === undefined) return `${this.name} has not answered yet`;
    if (this.#denial.settled) return `${this.name}: ${this.#problem}`;
    return `${this.name} ${this.down ? "cannot be reached" : "refused a request"}: ${this.#problem}`;
  }

  /**
   * Does `task` on this connection and on every later one, retrying until it succeeds. It replaces
   * the task with the same `id`, and never overlaps it. Resolves at the first success, or when dropped.
   */
  keep(id: TaskId, task: Task<C>): Promise<void> {
    return this.#assign(id, task, true);
  }

  /** Like `keep`, but it is forgotten after one success. */
  finish(id: TaskId, task: Task<C>): Promise<void> {
    return this.#assign(id, task, false);
  }

  /** Keeps a watch up on every connection. `listener` hears only of the current one, and never at once. */
  watch<T>(
    open: (connection: C, receive: (state: T) => void) => Promise<Unwatch>,
    listener: (state: T, firstOfConnection: boolean) => void,
  ): Unwatch {
    const id = Symbol();
    let unwatch: Unwatch | undefined;
    void this.keep(id, async (connection) => {
      // An implementation may answer at once.
      await undefined;
      let states = 0;
      unwatch = await open(connection, (state) => {
        if (this.#slots.has(id) && connection === this.#connection) listener(state, states++ === 0);
      });
      if (!this.#slots.has(id)) unwatch();
    });
    return () => {
      this.drop(id);
      unwatch?.();
    };
  }

  drop(id: TaskId): void {
    const slot = this.#slots.get(id);
    this.#slots.delete(id);
    clearTimeout(slot?.retry);
    for (const resolve of slot?.waiters ?? []) resolve();
  }

  async close(): Promise<void> {
    this.#closed.abort();
    for (const id of this.#slots.keys()) this.drop(id);
    await this.#running;
  }

  #assign(id: TaskId, task: Task<C>, repeat: boolean): Promise<void> {
    if (this.#closed.signal.aborted) return Promise.resolve();
    const slot = this.#slots.get(id) ?? { busy: false, retry: undefined, waiters: [] };
    const assigned: Slot<C> = Object.assign(slot, { task, repeat, doneOn: undefined, failures: 0 });
    this.#slots.set(id, assigned);
    this.#running ??= this.#run();
    return new Promise((resolve) => {
      assigned.waiters.push(resolve);
      void this.#work(id, assigned);
    });
  }

  async #work(id: TaskId, slot: Slot<C>): Promise<void> {
    const connection = this.#connection;
    if (connection === undefined || slot.busy || slot.doneOn === connection || this.#slots.get(id) !== slot) return;
    clearTimeout(slot.retry);
    const { task } = slot;
    slot.busy = true;
    let failure: string | undefined;
    try {
      await task(connection);
    } catch (error) {
      failure = messageOf(error);
    }
    slot.busy = false;
    if (this.#slots.get(id) !== slot) return;
    if (task !== slot.task || connection !== this.#connection) return this.#work(id, slot);
    if (failure === undefined) {
      slot.doneOn = connection;
      slot.failures = 0;
      for (const resolve of slot.waiters.splice(0)) resolve();
      if (!slot.repeat) this.drop(id);
      return;
    }
    this.#problem = failure;
    if (slot.failures === 0) this.#logger.warn({ registry: this.name }, `${this.explain()}; trying again`);
    slot.retry = setTimeout(() => this.#work(id, slot), backoffMs(slot.failures++, FIRST_RETRY_MS, MAX_RETRY_MS));
  }

  async #run(): Promise<void> {
    const { signal } = this.#closed;
    let previous: C | undefined;
    for (let attempt = 0; !signal.aborted; attempt++) {
      const began = performance.now();
      const { promise: ended, resolve: end } = deferred<unknown>();
      const onLost = (cause: Error): void => {
        this.#connection = undefined;
        end(cause);
      };
      let cause: unknown;
      signal.addEventListener("abort", end);
      try {
        previous = await this.#registry.connect({ logger: this.#logger, signal, previous, onLost });
        this.#adopt(previous);
        cause = await ended;
        if (signal.aborted) await previous.close();
        if (performance.now() - began > STABLE_MS) attempt = 0;
        this.#problem = undefined;
      } catch (error) {
        cause = error;
        if (!signal.aborted) this.#outage.resolve();
      }
      signal.removeEventListener("abort", end);
      this.#connection = undefined;
      if (signal.aborted) return;
      const denied = cause instanceof Denial;
      const reported = this.down && denied === this.#denial.settled;
      this.#setDenied(denied);
      this.#problem = messageOf(cause);
      if (!reported) this.#logger.warn({ registry: this.name }, `${this.explain()}; trying again`);
      await sleep(backoffMs(attempt, FIRST_RETRY_MS, MAX_RECONNECT_MS), undefined, { signal }).catch(() => {});
    }
  }

  #adopt(connection: C): void {
    this.#logger.info({ registry: this.name }, `connected to ${this.name}`);
    if (this.#outage.settled) this.#outage = deferred<void>();
    this.#setDenied(false);
    this.#connection = connection;
    this.#problem = undefined;
    for (const [id, slot] of this.#slots) void this.#work(id, slot);
  }

  #setDenied(denied: boolean): void {
    if (denied) this.#denial.resolve();
    else if (this.#denial.settled) this.#denial = deferred<void>();
  }
}
