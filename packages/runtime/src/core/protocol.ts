import type { ConnectionOptions } from "node:tls";
import type { Attachments, Invoker } from "./invoker.js";
import type { Limits } from "./limits.js";
import type { Logger } from "./logger.js";
import type { Method } from "./service.js";
import type { ServiceUrl } from "./service-url.js";

/** An attempt's timeout where nobody has set one, by the scheme of the provider's URL. */
export function defaultTimeoutMs(protocol: string): number {
  return protocol === "dubbo" || protocol === "injvm" ? 1000 : 3000;
}

/** The settings of one method at one provider that a transport acts on. */
export interface AttemptSettings {
  /** Undefined leaves the protocol's default. A call's own `timeoutMs` outranks it. */
  readonly timeoutMs: number | undefined;
  readonly oneway: boolean;
}

/** One service at one address. */
export interface Target {
  /** Its `path` is never empty. */
  readonly url: ServiceUrl;
  /** The interface name, which differs from the path only if the provider chose a path of its own. */
  readonly interfaceName: string;
  /** Empty for none. */
  readonly group: string;
  /** Empty for none. */
  readonly version: string;
  /** Sent with every call, such as the provider's token. A call's own attachments outrank them. */
  readonly attachments: Readonly<Attachments>;
  /** @internal The consumer's option `serialization`; undefined for a protobuf service. */
  readonly serializations?: readonly string[] | undefined;
  /** @internal A setting of the service by Dubbo's key, from a rule, the consumer or the provider's URL. */
  readonly setting?: (key: string) => string | undefined;
  /** Asked on every call, so it must be cheap. */
  settings(method: Method): AttemptSettings;
}

/**
 * An Invoker that reaches one Target. Its errors give the cause alone: the cluster adds the
 * service, the method and the addresses.
 */
export interface Endpoint extends Invoker {
  /** False while the address is known to be unreachable or draining; true before the first attempt. */
  readonly available: boolean;
  /** @internal Resolves once connected. Calls connect by themselves; this is for start-up checks. */
  connect(): Promise<void>;
  /** @internal Lets calls in flight finish, and gives up this endpoint's share of the connection. */
  close(): void;
}

/** The calling half of a protocol. It keeps one connection for each address in use. */
export interface ClientProtocol {
  /** Cheap: no connection opens until one is needed. */
  refer(target: Target): Endpoint;
  /** Fails the calls that are still in flight, and leaves no handle open. */
  close(): Promise<void>;
}

/** What an app gives each ClientProtocol. */
export interface ClientEnvironment {
  readonly application: string;
  readonly limits: Limits;
  readonly logger: Logger;
  readonly connectTimeoutMs: number;
  readonly heartbeatMs: number;
  /** Undefined for plain TCP. */
  readonly tls: ConnectionOptions | undefined;
}
