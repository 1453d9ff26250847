import { Load } from "../admission/concurrency.js";
import { InFlight } from "../async/in-flight.js";
import { DEFAULT_LIMITS } from "../core/limits.js";
import type { ClientEnvironment } from "../core/protocol.js";
import { ServiceTable } from "../core/service-table.js";
import type { KubernetesDirectories } from "../directory/kubernetes/kubernetes-directory.js";
import { createDefaultLogger } from "../logging/default-logger.js";
import type { HttpServer } from "../transport/rest/server.js";
import type { ServerEnvironment } from "../transport/serving.js";
import { ClientProtocols } from "./client-protocols.js";
import type { Discovery } from "./discovery/discovery.js";
import type { AppOptions } from "./options/app-options.js";
import { withDefaults } from "./options/layers.js";

const DEFAULT_CONNECT_TIMEOUT_MS = 3000;
const DEFAULT_HEARTBEAT_MS = 60_000;

/** What an app's consumers, providers and server share. Building it opens nothing. */
export class AppContext {
  options!: AppOptions;
  environment!: ClientEnvironment & Omit<ServerEnvironment, "receiveBudget" | "queue">;
  clients!: ClientProtocols;
  /** The calls that this app has made and that have not settled, streams aside. */
  readonly calls = new InFlight();
  #load: Load | undefined;
  #serving: Promise<ServerEnvironment> | undefined;
  #http: Promise<HttpServer> | undefined;
  #discovery: Promise<Discovery> | undefined;
  #kubernetes: Promise<KubernetesDirectories> | undefined;

  constructor(options: AppOptions) {
    this.configure(options);
  }

  /** Starts over with other options. Nothing may have been opened yet. */
  configure(options: AppOptions): void {
    this.#load = undefined;
    const { name, tls, connectTimeoutMs = DEFAULT_CONNECT_TIMEOUT_MS, heartbeatMs = DEFAULT_HEARTBEAT_MS } = options;
    const limits = withDefaults(DEFAULT_LIMITS, options.limits ?? {}) as typeof DEFAULT_LIMITS;
    for (const name of ["receiveMessageBytes", "sendMessageBytes"] as const) {
      if ((limits[name] ?? 0) <= limits.payloadBytes) continue;
      throw new TypeError(
        `createApp: limits.${name} is above limits.payloadBytes (${limits.payloadBytes}); raise that too`,
      );
    }
    const logger = options.logger ?? createDefaultLogger(name);
    this.options = options;
    this.environment = {
      application: name,
      services: new ServiceTable(),
      limits,
      logger,
      connectTimeoutMs,
      heartbeatMs,
      compression: options.compression,
      tls: tls === true ? {} : tls || undefined,
    };
    this.clients = new ClientProtocols(this.environment, this.environment.services, options);
  }

  get load(): Load {
    this.#load ??= new Load(this.environment.limits);
    return this.#load;
  }

  get runsHandlers(): boolean {
    return this.#load !== undefined && this.#load.running > 0;
  }

  /** What the app's port and `httpHandler` share. An app that only consumes never loads it. */
  serving(): Promise<ServerEnvironment> {
    this.#serving ??= import("./server.js").then(({ withAdmission }) => withAdmission(this.environment));
    return this.#serving;
  }

  /** Plain HTTP, which the app's port and `httpHandler` share. It is loaded when first asked for. */
  http(): Promise<HttpServer> {
    this.#http ??= Promise.all([import("../transport/rest/server.js"), this.serving()]).then(
      ([{ createHttpServer }, environment]) => createHttpServer(environment, this.options.http),
    );
    return this.#http;
  }

  async startedHttp(): Promise<HttpServer | undefined> {
    return this.#http?.catch(() => undefined);
  }

  kubernetes(): Promise<KubernetesDirectories> {
    this.#kubernetes ??= import("../directory/kubernetes/kubernetes-directory.js").then(
      ({ KubernetesDirectories }) => new KubernetesDirectories(this.options.kubernetes ?? {}, this.environment.logger),
    );
    return this.#kubernetes;
  }

  /** Undefined if the app has no registry, in which case none of that code is loaded. */
  async discovery(): Promise<Discovery | undefined> {
    if (this.options.registry === undefined && this.options.registries === undefined) return undefined;
    this.#discovery ??= import("./discovery/discovery.js").then(({ Discovery }) => {
      const { application, logger, services } = this.environment;
      const serve = services.add.bind(services);
      return new Discovery(this.options, { application, logger, refer: this.clients.refer, serve });
    });
    return this.#discovery;
  }

  /** The discovery that is in use, without starting one. */
  async startedDiscovery(): Promise<Discovery | undefined> {
    return this.#discovery?.catch(() => undefined);
  }
}
