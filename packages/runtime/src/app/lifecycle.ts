import { messageOf } from "../core/rpc-error.js";
import { finishesWithin } from "../core/timers.js";
import type { Address } from "../transport/link.js";
import type { HttpServer } from "../transport/rest/server.js";
import type { Consumer } from "./consumer.js";
import type { Parts } from "./parts.js";
import { checksRoutes } from "./protocols.js";
import type { Announcement } from "./provider.js";
import type { Server } from "./server.js";
import { stopOnSignal } from "./signals.js";

const DEFAULT_DRAIN_TIMEOUT_MS = 10_000;

/** The order in which an app's parts start and stop. */
export class Lifecycle {
  readonly #parts: Parts;
  readonly #consumers: Consumer[] = [];
  readonly #announcements: Announcement[] = [];
  #listening: Promise<Server> | undefined;
  #server: Server | undefined;
  #starting: Promise<void> | undefined;
  #stopping: Promise<void> | undefined;
  #ignoreSignals: (() => void) | undefined;

  constructor(parts: Parts) {
    this.#parts = parts;
  }

  get address(): Address {
    if (this.#server !== undefined) return this.#server.address;
    throw new Error("the app has no address: it listens after start(), if it has a server or provides a service");
  }

  async mountedHttp(): Promise<HttpServer> {
    this.#refuseIfStopped();
    return this.#parts.http();
  }

  addConsumer(create: () => Consumer): Consumer {
    this.#refuseIfStopped();
    const consumer = create();
    this.#consumers.push(consumer);
    return consumer;
  }

  addProvider(create: () => Announcement): void {
    this.#refuseIfStopped();
    if (this.#starting === undefined) {
      this.#announcements.push(create());
    } else if (this.#parts.options.server === false) {
      create();
    } else if (this.#listening === undefined) {
      throw new Error("provide: the app started without a server; provide before start(), or set the option server");
    } else {
      this.#publish([create()]).catch((error: unknown) => this.#warn("cannot register a service", error));
    }
  }

  async start(): Promise<void> {
    this.#refuseIfStopped();
    this.#starting ??= this.#start().catch(async (error: unknown) => {
      await this.stop();
      throw error;
    });
    return this.#starting;
  }

  stop(): Promise<void> {
    this.#stopping ??= this.#stop();
    return this.#stopping;
  }

  async #start(): Promise<void> {
    const { options, environment } = this.#parts;
    if (options.stopOnSignal) this.#ignoreSignals = stopOnSignal(() => this.stop());
    if (options.server !== false && (options.server !== undefined || this.#announcements.length > 0)) {
      this.#listening = import("./server.js").then(({ startServer }) => startServer(this.#parts));
      this.#server = await this.#listening;
    }
    if (checksRoutes(options, environment.services)) await (await this.#parts.http()).check();
    this.#refuseIfStopped();
    const discovery = await this.#parts.discovery();
    const consumers = [...this.#consumers];
    await Promise.all(consumers.map((consumer) => consumer.bind()));
    if (this.#server !== undefined) {
      await this.#publish(this.#announcements);
      await discovery?.start(this.#server.address);
    }
    if (consumers.some((consumer) => consumer.checksRegistry)) await discovery?.subscribed();
    await Promise.all(consumers.map((consumer) => consumer.check()));
    this.#refuseIfStopped();
  }

  async #stop(): Promise<void> {
    const { drainTimeoutMs = DEFAULT_DRAIN_TIMEOUT_MS } = this.#parts.options;
    const server = await this.#listening?.catch(() => undefined);
    const discovery = await this.#parts.startedDiscovery();
    await discovery?.offline().catch((error: unknown) => this.#warn("cannot unregister", error));
    // Consumers close after the server has drained, because the calls being served may still use them.
    const http = await this.#parts.startedHttp();
    const drainEnds = performance.now() + drainTimeoutMs;
    const served = await finishesWithin(Promise.all([server?.drain(), http?.drain()]), drainTimeoutMs);
    const called = await finishesWithin(this.#parts.calls.idle(), Math.max(drainEnds - performance.now(), 0));
    if (!served || !called)
      this.#warn("ended the calls that were still in flight", `drainTimeoutMs is ${drainTimeoutMs}`);
    for (const consumer of this.#consumers) consumer.close();
    await Promise.all([
      server?.close(),
      http?.close(),
      this.#parts.startedDiscovery().then((started) => started?.close()),
    ]);
    await this.#parts.clients.close();
    this.#ignoreSignals?.();
  }

  async #publish(announcements: readonly Announcement[]): Promise<void> {
    const discovery = await this.#parts.discovery();
    for (const { publication, options } of announcements) discovery?.publish(publication, options);
  }

  #refuseIfStopped(): void {
    if (this.#stopping !== undefined) throw new Error("the app has been stopped; create a new one");
  }

  #warn(message: string, cause: unknown): void {
    this.#parts.environment.logger.warn({ cause: messageOf(cause) }, message);
  }
}
