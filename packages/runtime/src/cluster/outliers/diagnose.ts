/** Compares a service's providers. Every test is relative: what ails them all makes an outlier of none. */
import type { EjectionReason } from "../../core/cluster-event.js";
import { type Host, type Latency, SILENT_CALLS } from "./host.js";
import type { OutlierSettings } from "./options.js";

/** An outlier fails this many times as often as the others. */
const FAILURE_CONTRAST = 4;
const MIN_SAMPLES = 20;
const MIN_SLOWER_MS = 20;
/** A latency that is older says nothing of a slowness that has come upon all since. */
const FRESH_MS = 5000;

export interface Diagnosis {
  readonly outliers: ReadonlyMap<Host, EjectionReason>;
  /** Most of the hosts fail, so they need the help of those that were left out. */
  readonly drowning: boolean;
}

/** `hosts` are those in rotation. */
export function diagnose(hosts: readonly Host[], settings: OutlierSettings, now: number): Diagnosis {
  const outliers = new Map<Host, EjectionReason>();
  const failing = settings.failurePercent === false ? Number.POSITIVE_INFINITY : settings.failurePercent / 100;
  const usualRate = lowerMedian(hosts.map(({ failureRate }) => failureRate));
  const lastAnswerAt = hosts.reduce((last, { answeredAt }) => Math.max(last, answeredAt), Number.NEGATIVE_INFINITY);
  if (settings.slowFactor !== false)
    for (const host of slow(hosts, settings.slowFactor, now)) outliers.set(host, "slow");
  for (const host of hosts) {
    const othersAnswer = lastAnswerAt > host.answeredAt;
    if (othersAnswer && host.failureRate >= Math.max(failing, FAILURE_CONTRAST * usualRate))
      outliers.set(host, "failing");
    const silent = host.unanswered === SILENT_CALLS && lastAnswerAt > host.overdueAt;
    // After a pause of this process, its answers may be waiting in the socket. By the next sweep they have been read.
    if (silent && host.suspect) outliers.set(host, "silent");
    host.suspect = silent;
  }
  return { outliers, drowning: usualRate >= failing };
}

function* slow(hosts: readonly Host[], factor: number, now: number): Iterable<Host> {
  const byMethod = new Map<string, [Host, Latency][]>();
  for (const host of hosts) {
    for (const [name, latency] of host.latencies) {
      if (latency.samples < MIN_SAMPLES || now - latency.seenAt > FRESH_MS) continue;
      const entries = byMethod.get(name) ?? [];
      if (entries.push([host, latency]) === 1) byMethod.set(name, entries);
    }
  }
  for (const entries of byMethod.values()) {
    const usualMs = lowerMedian(entries.map(([, { ms }]) => ms));
    for (const [host, { ms }] of entries) if (isSlow(ms, usualMs, factor)) yield host;
  }
}

export function isSlow(ms: number, usualMs: number, factor: number): boolean {
  return ms >= Math.max(factor * usualMs, usualMs + MIN_SLOWER_MS);
}

/** Of two, the better one. It is sound while at least half are. */
function lowerMedian(values: number[]): number {
  return values.sort((a, b) => a - b)[(values.length - 1) >> 1] ?? 0;
}
