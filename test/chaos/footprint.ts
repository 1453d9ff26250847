import { readdirSync } from "node:fs";
import { queryObjects } from "node:v8";
import { heapBytes } from "./heap-bytes.js";

export interface Footprint {
  readonly heapBytes: number;
  /** Open file descriptors. */
  readonly handles: number;
  /** Timer objects that anything still holds, unreferenced timers included. */
  readonly timers: number;
}

const SLACK: Footprint = { heapBytes: 2 ** 20, handles: 2, timers: 4 };

export function footprint(): Footprint {
  const probe = setTimeout(() => {});
  clearTimeout(probe);
  const timers = queryObjects(probe.constructor, { format: "count" });
  return { heapBytes: heapBytes(), handles: readdirSync("/dev/fd").length, timers };
}

/**
 * Compares the second quarter of the samples with the last; the first is the warm-up. Each counts with its lowest
 * value, which a leak raises and a connection that is just closing does not.
 */
export function trends(samples: readonly Footprint[]) {
  const quarter = Math.floor(samples.length / 4);
  return Object.entries(SLACK).map(([measure, slack]) => {
    const lowest = (part) => Math.min(...part.map((sample) => sample[measure]));
    const early = lowest(samples.slice(quarter, 2 * quarter));
    const late = lowest(samples.slice(-quarter));
    return { measure, early, late, flat: late - early <= slack };
  });
}
