import type { EjectionReason } from "../../core/cluster-event.js";

/** The weight of the newest attempt in the moving averages. Five failures in a row take a rate from 0 to 41%. */
const SMOOTHING = 0.1;
/** So many calls in a row must go unanswered, since a few may simply be long ones. */
export const SILENT_CALLS = 5;

/** The usual time of a call: a moving geometric mean, which a few long calls do not move far. */
export class Latency {
  samples = 0;
  seenAt = 0;
  #logMs = 0;

  get ms(): number {
    return Math.exp(this.#logMs);
  }

  add(logMs: number, now: number): void {
    this.#logMs += Math.max(SMOOTHING, 1 / ++this.samples) * (logMs - this.#logMs);
    this.seenAt = now;
  }
}

export interface Ejection {
  readonly reason: EjectionReason;
  /** `waiting` until `until`; then `open` to one call, and `probing` while that call runs. */
  state: "waiting" | "open" | "probing";
  until: number;
  passedProbes: number;
}

/** What a consumer has seen of one address. Times are on the scale of `performance.now()`. */
export class Host {
  readonly address: string;
  /** By method name, since methods differ and rules may send them to different providers. */
  readonly latencies = new Map<string, Latency>();
  /** From 0 to 1. */
  failureRate = 0;
  usedAt = 0;
  answeredAt = Number.NEGATIVE_INFINITY;
  /** The attempts that began since the last answer, up to `SILENT_CALLS`, and when the last of them is overdue. */
  unanswered = 0;
  overdueAt = 0;
  /** It was silent at the last sweep. */
  suspect = false;
  ejection: Ejection | undefined;
  /** How often the wait has doubled. */
  strikes = 0;
  returnedAt = 0;
  /** Tells the attempts that began before an ejection, whose outcomes are old news. */
  epoch = 0;

  constructor(address: string) {
    this.address = address;
  }

  record(failed: boolean, now: number): void {
    this.failureRate += SMOOTHING * (Number(failed) - this.failureRate);
    if (failed) return;
    this.answeredAt = now;
    this.endSilence();
  }

  endSilence(): void {
    this.unanswered = this.overdueAt = 0;
    this.suspect = false;
  }

  forget(): void {
    this.epoch++;
    this.failureRate = 0;
    this.latencies.clear();
    this.endSilence();
  }
}
