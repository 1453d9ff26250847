import type { ClusterEvent, EjectionReason } from "../core/cluster-event.js";
import type { Logger } from "../core/logger.js";
import type { Directory } from "../directory/directory.js";
import type { ClusterOptions } from "./options.js";
import { outlierSettings } from "./outliers/options.js";
import { OutlierDetector } from "./outliers/outlier-detector.js";
import { RetryBudget } from "./retry-budget.js";

const WARNING_INTERVAL_MS = 10_000;

export interface SafeguardStatus {
  /** By address. */
  readonly ejected: ReadonlyMap<string, EjectionReason>;
  /** These three count from the start. */
  readonly ejections: number;
  readonly refusedRetries: number;
  readonly hedges: number;
}

/** What protects the calls of one consumed service from sick providers, and tells the operators what it does. */
export class Safeguards implements SafeguardStatus {
  readonly outliers: OutlierDetector | undefined;
  readonly budget: RetryBudget | undefined;
  readonly ejected = new Map<string, EjectionReason>();
  ejections = 0;
  refusedRetries = 0;
  hedges = 0;
  readonly #logger: Logger;
  readonly #service: string | undefined;
  readonly #onEvent: ClusterOptions["onEvent"];
  #warnedAt = Number.NEGATIVE_INFINITY;

  constructor(directory: Directory, options: ClusterOptions) {
    const { outlierDetection = {}, retryBudget = {} } = options;
    this.outliers =
      outlierDetection === false
        ? undefined
        : new OutlierDetector(directory, outlierSettings(outlierDetection), (event) => this.report(event));
    this.budget = retryBudget === false ? undefined : new RetryBudget(retryBudget);
    this.#logger = options.logger;
    this.#service = options.serviceKey;
    this.#onEvent = options.onEvent;
  }

  report(event: ClusterEvent): void {
    const service = this.#service;
    switch (event.kind) {
      case "ejected":
        this.ejections++;
        this.ejected.set(event.address, event.reason);
        this.#logger.warn({ service, address: event.address, reason: event.reason }, "a provider is ejected");
        break;
      case "returned":
        this.ejected.delete(event.address);
        this.#logger.info({ service, address: event.address }, "an ejection has ended");
        break;
      case "hedged":
        this.hedges++;
        break;
      case "retryRefused":
        this.refusedRetries++;
        if (performance.now() - this.#warnedAt < WARNING_INTERVAL_MS) break;
        this.#warnedAt = performance.now();
        this.#logger.warn({ service, refused: this.refusedRetries }, "the retry budget is spent");
    }
    this.#onEvent?.(event);
  }

  /** The metrics must not go on counting the providers of a consumer that has closed. */
  close(): void {
    for (const [address, reason] of this.ejected) this.#onEvent?.({ kind: "returned", address, reason });
    this.ejected.clear();
  }
}
