/** Bounds on what a peer can make this process do. */
export interface Limits {
  /** The largest message, sent or received, after inflating. Dubbo's `payload`. Default 8 MiB. */
  readonly payloadBytes: number;
  /** How deeply objects, lists and maps may nest in one value. Default 256. */
  readonly nestingDepth: number;
}

export const DEFAULT_LIMITS: Limits = {
  payloadBytes: 8 * 1024 * 1024,
  nestingDepth: 256,
};
