import type { ClusterEvent } from "../core/cluster-event.js";
import type { Invoker } from "../core/invoker.js";
import type { Logger } from "../core/logger.js";
import type { Service } from "../core/service.js";
import type { ServiceKey } from "../core/service-table.js";

/** Where a filter is being installed. */
export interface FilterSite {
  readonly side: "consumer" | "provider";
  readonly service: Service;
  /** The name, group and version under which the service is provided or consumed. */
  readonly key: ServiceKey;
  /** The name of this app. */
  readonly application: string;
  readonly logger: Logger;
  /** @internal On a consumer: a filter that reports metrics adds itself. */
  readonly clusterListeners?: Set<(event: ClusterEvent) => void>;
}

/**
 * Wraps the calls of one service, streams included. It runs once for each service, and may return `next` to stay out.
 * On a consumer it sees a call once, however many attempts that takes. On a provider, a rejection reaches the
 * caller as a failure of the framework, and a result with `exception` as if the implementation had thrown it.
 */
export type Filter = (next: Invoker, site: FilterSite) => Invoker;
