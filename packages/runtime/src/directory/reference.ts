import type { Endpoint, Target } from "../core/protocol.js";
import type { Method, Service } from "../core/service.js";
import type { MethodSettings } from "./directory.js";

/** A Target that also gives the settings which are not a transport's business. */
export interface ProviderTarget extends Target {
  settings(method: Method): MethodSettings;
}

/** One consumed service: what a directory looks for, and how it reaches what it finds. */
export interface Reference {
  readonly service: Service;
  /** The name that providers register: for a protobuf service, its Java interface name. */
  readonly interfaceName: string;
  /**
   * The consumer's settings under Dubbo's keys, such as `application`, `version`, `timeout` and
   * `<method>.retries`. It holds only what the user set: a default here would outrank the provider.
   */
  readonly params: ReadonlyMap<string, string>;
  /** The URL schemes that `refer` accepts, the preferred one first. */
  readonly protocols: ReadonlySet<string>;
  refer(target: ProviderTarget): Endpoint;
}
