import { setTimeout as sleep } from "node:timers/promises";
import { type JoinedCluster, joinCluster } from "../cluster/join.js";
import type { SafeguardStatus } from "../cluster/safeguards.js";
import type { ClusterEvent } from "../core/cluster-event.js";
import { type Invocation, type Invoker, isUntyped, type Result } from "../core/invoker.js";
import { messageOf, RpcError, toRpcError } from "../core/rpc-error.js";
import type { Service } from "../core/service.js";
import { formatServiceKey, type ServiceKey } from "../core/service-table.js";
import { parseServiceUrl, type ServiceUrl } from "../core/service-url.js";
import type { Directory } from "../directory/directory.js";
import type { Reference } from "../directory/reference.js";
import { staticDirectory } from "../directory/static-directory.js";
import { applyFilters } from "../filters/apply-filters.js";
import { checkSettings } from "../filters/settings/check-settings.js";
import type { AppContext } from "./app-context.js";
import { filteredEndpoints } from "./filtered-endpoints.js";
import { invokeWhenReady } from "./invoke-when-ready.js";
import { dubboSettings, serviceKeyOf } from "./options/dubbo-settings.js";
import { serviceOptions } from "./options/layers.js";
import { consumeRules } from "./options/rules.js";
import type { ConsumeOptions } from "./options/service-options.js";
import { carriers } from "./protocols.js";

const LATECOMER_MS = 2000;
const DIRECT_PROTOCOLS: ReadonlySet<string> = new Set(["dubbo", "tri", "rest"]);
const IN_PROCESS: ServiceUrl = { protocol: "injvm", host: "in-process", port: 0, path: "", params: new Map() };

/** A URL such as `tri+dns://orders`, whose host stands for many addresses. */
interface Name {
  readonly resolver: string;
  /** With the providers' protocol alone. */
  readonly url: ServiceUrl;
}

/**
 * One consumed service. It finds its providers at `start()` or at the first call, so that
 * `consume` may come before the `provide` of the same service.
 */
export class Consumer implements Invoker {
  /**
   * A call passes the filters once, outside the cluster, so that they see one outcome however many
   * attempts it takes.
   */
  readonly #filtered: Invoker;
  readonly #appContext: AppContext;
  readonly #service: Service;
  readonly #options: ConsumeOptions;
  readonly #settings: Map<string, string>;
  readonly #key: ServiceKey;
  readonly #refer: Reference["refer"];
  readonly #name: Name | undefined;
  readonly #clusterListeners = new Set<(event: ClusterEvent) => void>();
  #directory: Directory | undefined;
  #cluster: JoinedCluster | undefined;
  #binding: Promise<Invoker> | undefined;
  #retired = false;
  #closed = false;

  constructor(appContext: AppContext, service: Service, given: ConsumeOptions) {
    const where = `consume(${service.name})`;
    const rules = consumeRules(service);
    const layers = { defaults: appContext.options.consumer, given, configured: appContext.options.references };
    const options = serviceOptions<ConsumeOptions>(service, rules, layers, where);
    const { application, logger } = appContext.environment;
    this.#appContext = appContext;
    this.#service = service;
    this.#options = options;
    this.#settings = dubboSettings(service, rules, options).set("application", application);
    this.#key = serviceKeyOf(service, options);
    const clusterListeners = this.#clusterListeners;
    const site = { side: "consumer", service, key: this.#key, application, logger, clusterListeners } as const;
    checkSettings(this.#settings, options.filters ?? [], site, where);
    this.#refer = filteredEndpoints(appContext.clients.refer, site);
    if (options.url !== undefined) {
      const urls = [options.url].flat().flatMap((list) => list.split(";").map(parseServiceUrl));
      this.#name = nameOf(urls);
      if (this.#name === undefined) this.#directory = staticDirectory(urls, this.#reference(DIRECT_PROTOCOLS));
    }
    const invoke = invokeWhenReady(
      () => this.#cluster,
      () => this.bind(),
    );
    const filtered = applyFilters(options.filters ?? [], { invoke }, site);
    this.#filtered = isUntyped(service) ? service.translate(filtered, appContext.environment.limits) : filtered;
  }

  /** Whether `check` needs the registry's first answer. */
  get checksRegistry(): boolean {
    return this.#options.check !== false && this.#options.url === undefined;
  }

  get key(): string {
    return formatServiceKey(this.#key);
  }

  get providerCount(): number {
    return this.#directory?.providers?.length ?? 0;
  }

  get safeguards(): SafeguardStatus | undefined {
    return this.#cluster?.safeguards;
  }

  invoke(invocation: Invocation): Promise<Result> {
    // A handler that was called in process may be running, and needs its own calls to finish.
    if (this.#retired && !this.#appContext.runsHandlers) return Promise.reject(this.#stopped());
    return this.#filtered.invoke(invocation);
  }

  bind(): Promise<Invoker> {
    if (this.#closed) return Promise.reject(this.#stopped());
    this.#binding ??= this.#join().catch((error: unknown) => {
      // The service may yet be provided in process.
      this.#binding = undefined;
      throw toRpcError(error, "failed_precondition");
    });
    return this.#binding;
  }

  /** The start-up check: a registry must list a provider, and one of the direct URLs must answer. */
  async check(): Promise<void> {
    const directory = this.#directory;
    if (this.#options.check === false || directory === undefined) return;
    const fail = (why: string): RpcError =>
      new RpcError("unavailable", `${this.key}: no provider: ${why} (check: false skips this check)`);
    if (this.#name !== undefined) await directory.ready;
    else if (this.#options.url === undefined) await this.#awaitLatecomers(directory);
    const { providers = [] } = directory;
    if (providers.length === 0) throw fail(directory.explain());
    if (this.#options.url === undefined) return;
    await Promise.any(providers.map((provider) => provider.connect())).catch(({ errors }: AggregateError) => {
      throw fail(providers.map(({ address }, index) => `${address}: ${messageOf(errors[index])}`).join("; "));
    });
  }

  /** Takes no new calls, so that those in flight can come to an end. */
  retire(): void {
    this.#retired = true;
  }

  close(): void {
    this.#closed = true;
    this.#cluster?.close();
    this.#cluster = undefined;
    this.#directory?.close();
  }

  /** A provider that has just registered is not listed at once: Nacos delays its pushes, and metadata must be fetched. */
  async #awaitLatecomers(directory: Directory): Promise<void> {
    const ends = performance.now() + LATECOMER_MS;
    while (directory.providers?.length === 0 && !this.#retired && performance.now() < ends) await sleep(50);
  }

  async #join(): Promise<Invoker> {
    this.#directory ??= this.#name ? await this.#follow(this.#name) : (this.#inProcess() ?? (await this.#subscribe()));
    if (this.#closed) {
      this.#directory.close();
      throw this.#stopped();
    }
    const { logger } = this.#appContext.environment;
    this.#cluster = joinCluster(this.#directory, {
      ...this.#options,
      settings: this.#settings,
      logger,
      serviceKey: this.key,
      onEvent: (event) => {
        for (const listener of this.#clusterListeners) listener(event);
      },
    });
    return this.#cluster;
  }

  async #follow({ resolver, url }: Name): Promise<Directory> {
    const reference = this.#reference(DIRECT_PROTOCOLS);
    if (resolver === "kubernetes") return (await this.#appContext.kubernetes()).open(url, reference);
    const { DnsDirectory } = await import("../directory/dns/dns-directory.js");
    const { options, environment } = this.#appContext;
    return new DnsDirectory(url, reference, options.dns ?? {}, environment.logger);
  }

  #inProcess(): Directory | undefined {
    const { services } = this.#appContext.environment;
    const { name, group, version } = this.#key;
    const { scope } = this.#options;
    const exported = services.find(name, group, version);
    if (scope === "remote" || (scope === undefined && exported === undefined)) return;
    const url = { ...IN_PROCESS, params: exported?.params ?? IN_PROCESS.params };
    return staticDirectory([url], this.#reference(new Set([IN_PROCESS.protocol])));
  }

  async #subscribe(): Promise<Directory> {
    const discovery = await this.#appContext.discovery();
    if (discovery === undefined) {
      const message = `${this.key}: no provider: give consume() a url, or createApp() a registry`;
      throw new RpcError("failed_precondition", message);
    }
    const { protocol = [...carriers(this.#service), "rest"], interface: name = this.#service.proto?.javaInterface } =
      this.#options;
    return discovery.subscribe(this.#reference(new Set([protocol].flat()), name), this.#options);
  }

  #reference(protocols: ReadonlySet<string>, interfaceName: string = this.#key.name): Reference {
    return {
      service: this.#service,
      interfaceName,
      params: this.#settings,
      protocols,
      refer: this.#refer,
    };
  }

  #stopped(): RpcError {
    return new RpcError("canceled", `${this.key}: the app has stopped`);
  }
}

function nameOf(urls: readonly ServiceUrl[]): Name | undefined {
  const url = urls.find(({ protocol }) => /^(?:tri|dubbo)\+(?:dns|kubernetes)$/.test(protocol));
  if (url === undefined) return undefined;
  if (urls.length > 1) throw new TypeError(`${url.protocol}://${url.host} cannot be combined with other URLs`);
  const [protocol, resolver] = url.protocol.split("+") as [string, string];
  return { resolver, url: { ...url, protocol } };
}
