import type { ConnectionOptions, TlsOptions } from "node:tls";
import type { Compression } from "../../core/invoker.js";
import type { Limits } from "../../core/limits.js";
import type { Logger } from "../../core/logger.js";
import type { DnsOptions } from "../../directory/dns/lookup.js";
import type { KubernetesOptions } from "../../directory/kubernetes/options.js";
import type { HttpServerOptions } from "../../transport/rest/options.js";
import type { DiscoveryOptions } from "../discovery/options.js";
import type { ConsumeOptions, ConsumerOptions, ProvideOptions, ProviderOptions } from "./service-options.js";

export interface ServerOptions {
  /** Default `0.0.0.0`. */
  readonly host?: string | undefined;
  /** Default 20880; 0 picks a free one. */
  readonly port?: number | undefined;
  /** What the port answers: `tri` covers gRPC, and `http` is plain HTTP/1.1 and HTTP/2. Default: all. */
  readonly protocols?: readonly ("dubbo" | "tri" | "http")[] | undefined;
  /** Node.js's TLS options; every connection must then use TLS. With `ca`, clients must show a certificate. */
  readonly tls?: TlsOptions | undefined;
  /** Whether gRPC reflection is served. Default true. */
  readonly reflection?: boolean | undefined;
  /** The HTTP/2 calls that one connection may have open. Default 1,024. */
  readonly maxConcurrentStreams?: number | undefined;
}

export interface QosOptions {
  /** Default `127.0.0.1`. */
  readonly host?: string | undefined;
  /** Default 22222. */
  readonly port?: number | undefined;
  /** Lets other hosts run every command, and not only the probes. Default false. */
  readonly acceptForeignIp?: boolean | undefined;
}

export interface AppOptions extends DiscoveryOptions {
  /** The application's name, as registries and providers see it. */
  readonly name: string;
  /** The app listens if this is set, or if it provides a service. False opens no port, as for `httpHandler` alone. */
  readonly server?: ServerOptions | false | undefined;
  /** The default of `server.protocols`, as `loadConfig` sets it. Unlike `server`, it does not make the app listen. */
  readonly protocols?: ServerOptions["protocols"];
  /** Plain HTTP, on the app's port and in `httpHandler`. */
  readonly http?: HttpServerOptions | undefined;
  /** Defaults for every consumed service. */
  readonly consumer?: ConsumerOptions | undefined;
  /** Defaults for every provided service. */
  readonly provider?: ProviderOptions | undefined;
  /** Options of consumed services, by interface name. They outrank those given to `consume`. */
  readonly references?: Readonly<Record<string, ConsumeOptions>> | undefined;
  /** Options of provided services, by interface name. They outrank those given to `provide`. */
  readonly services?: Readonly<Record<string, ProvideOptions>> | undefined;
  /** Where `tri+dns://` and `dubbo+dns://` URLs are looked up. */
  readonly dns?: DnsOptions | undefined;
  /** Where `tri+kubernetes://` and `dubbo+kubernetes://` URLs are looked up. Default: the pod's cluster. */
  readonly kubernetes?: KubernetesOptions | undefined;
  /** Opens a port for probes and for commands such as `offline`. Default false. */
  readonly qos?: boolean | QosOptions | undefined;
  /** Calls providers over TLS: true, or Node.js's TLS options. Certificates are verified. */
  readonly tls?: boolean | ConnectionOptions | undefined;
  /** How Triple messages are sent, in both roles. All are always understood. Default `identity`. */
  readonly compression?: Compression | undefined;
  readonly limits?: { readonly [Name in keyof Limits]?: Limits[Name] | undefined } | undefined;
  /** The default prints warnings and errors to stderr. */
  readonly logger?: Logger | undefined;
  /** Default 3,000. */
  readonly connectTimeoutMs?: number | undefined;
  /** A silent connection is probed at this interval, and closed after three. Default 60,000. */
  readonly heartbeatMs?: number | undefined;
  /** How long `stop()` waits for calls in flight. Default 10,000. */
  readonly drainTimeoutMs?: number | undefined;
  /** On SIGTERM or SIGINT, stops the app and then lets the signal end the process. Default false. */
  readonly stopOnSignal?: boolean | undefined;
}
