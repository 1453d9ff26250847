/** What an app shows of itself to QoS. */
import type { SafeguardStatus } from "../cluster/safeguards.js";

/** One provided service. */
export interface ProviderStatus {
  /** `group/interface:version`. */
  readonly key: string;
  readonly online: boolean;
  setOnline(online: boolean): Promise<void>;
}

/** One consumed service. */
export interface ConsumerStatus {
  readonly key: string;
  readonly providerCount: number;
  /** Undefined until it has looked for providers. */
  readonly safeguards: SafeguardStatus | undefined;
}

export interface AppStatus {
  readonly started: boolean;
  readonly stopping: boolean;
  readonly providers: readonly ProviderStatus[];
  readonly consumers: readonly ConsumerStatus[];
}
