import type { CenterUrls } from "../tool-access.js";

/** What `codegen doctor` has learnt at one step of a first call. */
export interface Finding {
  readonly step: string;
  /** A call gets no further than a step that `stops` it. */
  readonly verdict: "ok" | "warning" | "stops";
  readonly detail: string;
  /** What to change. */
  readonly advice?: string | undefined;
}

/** The consumer whose first call is followed. */
export interface DoctorOptions extends CenterUrls {
  readonly interfaceName?: string | undefined;
  readonly group?: string | undefined;
  readonly version?: string | undefined;
  /** Rules may be meant for one application's consumers. */
  readonly application?: string | undefined;
  readonly providedBy?: readonly string[] | undefined;
  readonly tag?: string | undefined;
}

export type Findings<Result = void> = AsyncGenerator<Finding, Result>;

export const ok = (step: string, detail: string): Finding => ({ step, verdict: "ok", detail });

/** Something that `stops` the call if it is `fatal`, and else costs it only some providers. */
export function trouble(step: string, fatal: boolean, detail: string, advice?: string): Finding {
  return { step, verdict: fatal ? "stops" : "warning", detail, advice };
}

const MAX_LISTED = 8;

/** Each different item once, and not all of very many. */
export function some(items: Iterable<string>, separator = ", "): string {
  const all = [...new Set(items)].sort();
  const more = all.length > MAX_LISTED ? ` and ${all.length - MAX_LISTED} more` : "";
  return all.slice(0, MAX_LISTED).join(separator) + more;
}

export function count(amount: number, noun: string): string {
  return `${amount === 0 ? "no" : amount} ${noun}${amount === 1 || amount === 0 ? "" : "s"}`;
}
