import type { AttemptSettings, Endpoint } from "../core/protocol.js";
import type { Method } from "../core/service.js";
import type { ServiceUrl } from "../core/service-url.js";
import type { Routing } from "../rules/route-rules.js";

/** One method's settings at one provider: rules, the consumer and the provider, in Dubbo's precedence. */
export interface MethodSettings extends AttemptSettings {
  /** Default 100. */
  readonly weight: number;
  /** Any other setting by its Dubbo key, such as `loadbalance`, `retries`, `warmup` or `hash.nodes`. */
  get(key: string): string | undefined;
}

/** One provider of a service. Its URL and settings never change: a change makes a new Provider. */
export interface Provider extends Endpoint {
  /** As the provider published it. */
  readonly url: ServiceUrl;
  /** `host:port`. */
  readonly address: string;
  /** Returns the same object for the same method. */
  settings(method: Method): MethodSettings;
}

/** The providers in one of several registries. */
export interface Zone {
  readonly directory: Directory;
  readonly preferred: boolean;
  readonly zone: string | undefined;
  readonly weight: number;
}

/** The providers of one consumed service. */
export interface Directory {
  /**
   * Undefined until the first address list has arrived. Each change makes a new array, so that its
   * identity can key a cache; unchanged providers keep their identity. Unavailable ones are included.
   */
  readonly providers: readonly Provider[] | undefined;
  /** Resolves once `providers` is defined, or the directory is closed. Never rejects. */
  readonly ready: Promise<void>;
  /** Undefined for direct URLs, which are not routed. */
  readonly routing?: Routing | undefined;
  /** Set if the providers come from several registries; `providers` is then their union. */
  readonly zones?: readonly Zone[] | undefined;
  /** The consumer's setting after override rules, whether or not there is a provider. */
  overridden?(method: Method, key: string): string | undefined;
  /** Says why `providers` is undefined or empty, as a clause for an error message. */
  explain(): string;
  /** Calls in flight finish. */
  close(): void;
}
