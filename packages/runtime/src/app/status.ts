/** What an app shows of itself to QoS. */

/** One provided service. */
export interface ProviderStatus {
  /** `group/interface:version`. */
  readonly key: string;
  readonly online: boolean;
  setOnline(online: boolean): Promise<void>;
}

export interface AppStatus {
  readonly started: boolean;
  readonly stopping: boolean;
  readonly providers: readonly ProviderStatus[];
  readonly consumers: readonly { readonly key: string; readonly providerCount: number }[];
}
