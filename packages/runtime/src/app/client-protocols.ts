import type { ClientEnvironment, ClientProtocol, Endpoint, Target } from "../core/protocol.js";
import { RpcError, toRpcError } from "../core/rpc-error.js";
import type { ServiceTable } from "../core/service-table.js";
import { createDubboClient } from "../transport/dubbo/client.js";
import { invokeWhenReady } from "./invoke-when-ready.js";
import type { AppOptions } from "./options/app-options.js";
import { IN_PROCESS_SERIALIZATION, SERIALIZATIONS, withSerialization } from "./serializations.js";

type Loader = () => ClientProtocol | Promise<ClientProtocol>;

/** An app's client protocols by URL scheme. All but dubbo are loaded when a provider first needs them. */
export class ClientProtocols {
  readonly #loaders: Readonly<Record<string, Loader>>;
  readonly #protocols = new Map<string, ClientProtocol | Promise<ClientProtocol>>();

  constructor(
    environment: ClientEnvironment,
    services: ServiceTable,
    { compression }: Pick<AppOptions, "compression">,
  ) {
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
