import type { Logger } from "../core/logger.js";
import type { ClientEnvironment, ClientProtocol, Endpoint, Target } from "../core/protocol.js";
import { RpcError, toRpcError } from "../core/rpc-error.js";
import type { ServiceTable } from "../core/service-table.js";
import { formatAddress } from "../core/service-url.js";
import { createDubboClient } from "../transport/dubbo/client.js";
import { invokeWhenReady } from "./invoke-when-ready.js";
import type { AppOptions } from "./options/app-options.js";
import { IN_PROCESS_SERIALIZATION, SERIALIZATIONS, withSerialization } from "./serializations.js";

type Loader = () => ClientProtocol | Promise<ClientProtocol>;

/** An app's client protocols by URL scheme. All but dubbo are loaded when a provider first needs them. */
export class ClientProtocols {
  readonly #loaders: Readonly<Record<string, Loader>>;
  readonly #protocols = new Map<string, ClientProtocol | Promise<ClientProtocol>>();
  /** Until it has been said that a provider takes TLS, in an app that has no option `tls`. */
  #tlsLogger: Logger | undefined;

  constructor(
    environment: ClientEnvironment,
    services: ServiceTable,
    { compression, tls }: Pick<AppOptions, "compression" | "tls">,
  ) {
    this.#tlsLogger = tls === undefined ? environment.logger : undefined;
    this.#loaders = {
      dubbo: () => createDubboClient(environment, SERIALIZATIONS),
      tri: async () =>
        (await import("../transport/triple/client.js")).createTripleClient(environment, {
          compression,
          serializations: SERIALIZATIONS,
        }),
      rest: async () => (await import("../transport/rest/client.js")).createRestClient(environment),
      injvm: async () =>
        (await import("../transport/local/client.js")).createLocalClient(
          environment,
          services,
          IN_PROCESS_SERIALIZATION,
        ),
    };
  }

  readonly refer = (given: Target): Endpoint => {
    if (given.url.params.get("ssl-enabled") === "true") this.#warnOfTls(given);
    const [target, loading] = withSerialization(given);
    const protocol = this.#protocols.get(target.url.protocol) ?? this.#load(target.url.protocol);
    if (loading !== undefined)
      return new LoadingEndpoint(
        loading.then(() => protocol),
        target,
      );
    return protocol instanceof Promise ? new LoadingEndpoint(protocol, target) : protocol.refer(target);
  };

  async close(): Promise<void> {
    await Promise.allSettled([...this.#protocols.values()].map(async (protocol) => (await protocol).close()));
  }

  /** Some Java ports take plain text beside TLS, and a sidecar may add TLS, so the key does not switch it on. */
  #warnOfTls({ url }: Target): void {
    this.#tlsLogger?.warn(
      { address: formatAddress(url) },
      "a provider publishes ssl-enabled=true, but is dialled in plain text: give createApp the option tls",
    );
    this.#tlsLogger = undefined;
  }

  #load(scheme: string): ClientProtocol | Promise<ClientProtocol> {
    const protocol = this.#loaders[scheme]?.();
    if (protocol === undefined) throw new RpcError("unimplemented", `there is no client for ${scheme}://`);
    this.#protocols.set(scheme, protocol);
    return protocol;
  }
}

/** Stands in for an endpoint until its protocol and its serialization have loaded. */
class LoadingEndpoint implements Endpoint {
  readonly #loading: Promise<Endpoint>;
  #endpoint: Endpoint | undefined;
  readonly invoke = invokeWhenReady(
    () => this.#endpoint,
    () => this.#loading,
  );

  constructor(protocol: Promise<ClientProtocol>, target: Target) {
    this.#loading = protocol.then(
      (loaded) => {
        this.#endpoint = loaded.refer(target);
        return this.#endpoint;
      },
      (error: unknown) => Promise.reject(toRpcError(error, "internal")),
    );
    // Each call reports a failure to load.
    this.#loading.catch(() => {});
  }

  get available(): boolean {
    return this.#endpoint?.available ?? true;
  }

  async connect(): Promise<void> {
    await (await this.#loading).connect();
  }

  close(): void {
    this.#loading.then((endpoint) => endpoint.close()).catch(() => {});
  }
}
