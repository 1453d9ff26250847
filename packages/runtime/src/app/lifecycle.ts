import { finishesWithin } from "../async/timers.js";
import type { Invoker } from "../core/invoker.js";
import { messageOf } from "../core/rpc-error.js";
import type { Service } from "../core/service.js";
import type { Address } from "../transport/connection/subchannel.js";
import type { HttpServer } from "../transport/rest/server.js";
import { type Announcement, Announcements } from "./announcements.js";
import type { AppContext } from "./app-context.js";
import type { Consumer } from "./consumer.js";
import { ExternalConfig } from "./external-config.js";
import type { QosOptions } from "./options/app-options.js";
import { checksRoutes } from "./protocols.js";
import type { Server } from "./server.js";
import { stopOnSignal } from "./signals.js";
import type { AppStatus } from "./status.js";

const DEFAULT_DRAIN_TIMEOUT_MS = 10_000;

/** The order in which an app's parts start and stop. */
export class Lifecycle {
  readonly #appContext: AppContext;
  readonly #consumers: Consumer[] = [];
  #announcements: Announcements;
  readonly #external: ExternalConfig | undefined;
  #qos: Promise<() => Promise<void>> | undefined;
  #listening: Promise<Server> | undefined;
  #server: Server | undefined;
  #starting: Promise<void> | undefined;
  #started = false;
  #retiring: Promise<void> | undefined;
  /** What is left of `drainTimeoutMs`. */
  #drainMs: number;
  #stopping: Promise<void> | undefined;
  #ignoreSignals: (() => void) | undefined;

  constructor(appContext: AppContext) {
    this.#appContext = appContext;
    this.#announcements = new Announcements(appContext.options.manualRegister ?? false);
    this.#drainMs = appContext.options.drainTimeoutMs ?? DEFAULT_DRAIN_TIMEOUT_MS;
    if (appContext.options.configCenter === undefined) return;
    this.#external = new ExternalConfig(appContext, ({ manualRegister, drainTimeoutMs }) => {
      for (const consumer of this.#consumers.splice(0)) consumer.close();
      this.#announcements = new Announcements(manualRegister ?? false);
      this.#drainMs = drainTimeoutMs ?? DEFAULT_DRAIN_TIMEOUT_MS;
    });
  }

  get address(): Address {
    if (this.#server !== undefined) return this.#server.address;
    throw new Error("the app has no address: it listens after start(), if it has a server or provides a service");
  }

  async mountedHttp(): Promise<HttpServer> {
    this.#refuseIfStopped();
    await this.#external?.load();
    return this.#appContext.http();
  }

  addConsumer(create: () => Consumer): Invoker {
    this.#refuseIfStopped();
    const add = (): Consumer => {
      const consumer = create();
      this.#consumers.push(consumer);
      return consumer;
    };
    return this.#external?.addConsumer(add) ?? add();
  }

  addProvider(create: () => Announcement): void {
    this.#refuseIfStopped();
    const begun = this.#starting !== undefined && this.#external?.loaded !== false;
    if (begun && this.#listening === undefined && this.#appContext.options.server !== false) {
      throw new Error("provide: the app started without a server; provide before start(), or set the option server");
    }
    const add = (): void => this.#announcements.add(create());
    add();
    this.#external?.redo(add);
  }

  async setOnline(online: boolean, service: Service | undefined): Promise<void> {
    if (online) this.#refuseIfStopped();
    if (this.#starting === undefined) throw new Error("online() and offline() come after start()");
    await this.#starting;
    await this.#announcements.setOnline(online, service);
  }

  async start(): Promise<void> {
    this.#refuseIfStopped();
    this.#starting ??= this.#start().catch(async (error: unknown) => {
      await this.stop();
      throw error;
    });
    return this.#starting;
  }

  /** The first half of `stop`: unregisters, and waits for the calls being served. The app's clients keep working. */
  retire(): Promise<void> {
    this.#retiring ??= this.#retire();
    return this.#retiring;
  }

  stop(): Promise<void> {
    this.#stopping ??= this.#stop();
    return this.#stopping;
  }

  async #start(): Promise<void> {
    if (this.#external !== undefined) {
      await this.#external.load();
      this.#refuseIfStopped();
    }
    const { options, environment } = this.#appContext;
    if (options.stopOnSignal) this.#ignoreSignals = stopOnSignal(() => this.stop());
    if (options.qos) this.#qos = this.#startQos(options.qos === true ? {} : options.qos);
    if (options.server ?? environment.services.all.length > 0) {
      this.#listening = import("./server.js").then(({ startServer }) => startServer(this.#appContext));
    }
    [this.#server] = await Promise.all([this.#listening, this.#qos]);
    if (checksRoutes(options, environment.services)) await (await this.#appContext.http()).check();
    this.#refuseIfStopped();
    const discovery = await this.#appContext.discovery();
    if (discovery === undefined && options.metadataReport !== undefined) {
      this.#warn("metadataReport has no effect", "the app has no registry");
    }
    const consumers = [...this.#consumers];
    await Promise.all(consumers.map((consumer) => consumer.bind()));
    this.#refuseIfStopped();
    if (discovery && this.#server) await this.#announcements.start(discovery, this.#server.address);
    if (consumers.some((consumer) => consumer.checksRegistry)) await discovery?.subscribed();
    await Promise.all(consumers.map((consumer) => consumer.check()));
    this.#refuseIfStopped();
    this.#started = true;
  }

  async #startQos(options: QosOptions): Promise<() => Promise<void>> {
    const { startQos } = await import("../integrations/qos/qos-server.js");
    const look = (): AppStatus => ({
      started: this.#started,
      stopping: this.#retiring !== undefined,
      providers: this.#announcements.services,
      consumers: this.#consumers,
    });
    return startQos(look, options);
  }

  async #stop(): Promise<void> {
    const appContext = this.#appContext;
    if (this.#external !== undefined) await this.#external.close();
    await this.retire();
    // After the calls being served, which may have made more of the app's own.
    for (const consumer of this.#consumers) consumer.retire();
    await this.#drain(appContext.calls.idle());
    const server = await this.#listening?.catch(() => undefined);
    for (const consumer of this.#consumers) consumer.close();
    await Promise.all([
      server?.close(),
      appContext.startedHttp().then((http) => http?.close()),
      appContext.startedDiscovery().then((discovery) => discovery?.close()),
    ]);
    await appContext.clients.close();
    const closeQos = await this.#qos?.catch(() => undefined);
    await closeQos?.();
    this.#ignoreSignals?.();
  }

  async #retire(): Promise<void> {
    const server = await this.#listening?.catch(() => undefined);
    await this.#announcements.setOnline(false).catch((error: unknown) => this.#warn("cannot unregister", error));
    const http = await this.#appContext.startedHttp();
    await this.#drain(Promise.all([server?.drain(), http?.drain()]));
  }

  async #drain(calls: Promise<unknown>): Promise<void> {
    const startedAt = performance.now();
    const finished = await finishesWithin(calls, this.#drainMs);
    this.#drainMs = Math.max(0, this.#drainMs - (performance.now() - startedAt));
    if (finished) return;
    const { drainTimeoutMs = DEFAULT_DRAIN_TIMEOUT_MS } = this.#appContext.options;
    this.#warn("ended the calls that were still in flight", `drainTimeoutMs is ${drainTimeoutMs}`);
  }

  #refuseIfStopped(): void {
    if (this.#stopping !== undefined) throw new Error("the app has been stopped; create a new one");
  }

  #warn(message: string, cause: unknown): void {
    this.#appContext.environment.logger.warn({ cause: messageOf(cause) }, message);
  }
}
