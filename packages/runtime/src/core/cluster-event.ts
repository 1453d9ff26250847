/** Why a provider is left out: it answers nothing, fails too often, or is far slower than the others. */
export type EjectionReason = "silent" | "failing" | "slow";

/** What a consumer's cluster has done about sick providers, for metrics. */
export type ClusterEvent =
  | { readonly kind: "ejected" | "returned"; readonly address: string; readonly reason: EjectionReason }
  | { readonly kind: "hedged" | "retryRefused" };
