import { isDeepStrictEqual } from "node:util";
import type { Unwatch } from "../registry.js";
import { UNREGISTER } from "./layout.js";
import type { Lease } from "./leases.js";
import type { Session } from "./session.js";

export interface Source<T> {
  /** Whose messages may mean a change. */
  readonly channel?: string;
  /** Whether a message calls for a new read. Default: each does. */
  concerns?(message: string): boolean;
  /** Gives the state, and the time after which it is read again without a message. */
  read(): Promise<{ readonly state: T; readonly forMs: number }>;
}

/** Turns reads into a watch: one read at a time, and another if a message came meanwhile. */
export async function follow<T>(session: Session, source: Source<T>, listener: (state: T) => void): Promise<Unwatch> {
  let active = true;
  let queued = true;
  let reported: { readonly state: T } | undefined;
  let timer: NodeJS.Timeout | undefined;
  const refresh = async (): Promise<void> => {
    queued = false;
    if (!active) return;
    const { state, forMs } = await source.read();
    if (!active) return;
    clearTimeout(timer);
    timer = setTimeout(changed, forMs);
    if (reported !== undefined && isDeepStrictEqual(reported.state, state)) return;
    reported = { state };
    listener(state);
  };
  const changed = (): void => {
    if (queued) return;
    queued = true;
    // Nobody awaits this read, so the app must hear of its failure as of a lost connection.
    last = last.then(refresh).catch((error: unknown) => active && session.end(error));
  };
  const { channel, concerns = () => true } = source;
  const unsubscribe =
    channel === undefined ? undefined : await session.subscribe(channel, (message) => concerns(message) && changed());
  const unwatch = (): void => {
    active = false;
    clearTimeout(timer);
    session.signal.removeEventListener("abort", unwatch);
    unsubscribe?.();
  };
  session.signal.addEventListener("abort", unwatch);
  let last: Promise<unknown> = refresh().catch((error: unknown) => {
    unwatch();
    throw error;
  });
  await last;
  return unwatch;
}

/**
 * The members in a hash whose leases have not run out. Nothing is published when one does, so the hash is read again
 * at that time. Members that vanish without a message were lost by the server, as in `FLUSHALL`: they count for
 * `leaseMs` more, within which their owners put them back. A message does not say who has left, so the missing are
 * dropped only when there has been one for each.
 */
export function leaseSource<T>(
  session: Session,
  key: string,
  leaseMs: number,
  readLease: (field: string, value: string) => Lease<T> | undefined,
): Source<readonly T[]> {
  let known = new Map<string, Lease<T> & { readonly lost?: true }>();
  let removals = 0;
  return {
    channel: key,
    concerns(message) {
      if (message === UNREGISTER) removals++;
      return true;
    },
    async read() {
      const announced = removals;
      // An answer that is read late lacks the renewals since, so it is judged by the time of the question.
      const now = Date.now();
      const fields = await session.call<Record<string, string>>("HGETALL", key);
      const next: typeof known = new Map();
      for (const [field, value] of Object.entries(fields)) {
        const lease = readLease(field, value);
        if (lease === undefined) continue;
        const before = known.get(field)?.item;
        next.set(
          field,
          before !== undefined && isDeepStrictEqual(before, lease.item) ? { ...lease, item: before } : lease,
        );
      }
      const missing = [...known].filter(([field]) => !next.has(field));
      if (missing.length <= announced) removals -= announced;
      else {
        for (const [field, lease] of missing) {
          next.set(field, lease.lost ? lease : { ...lease, expires: now + leaseMs, lost: true });
        }
      }
      known = new Map([...next].filter(([, { expires }]) => expires >= now));
      const leases = [...known.values()];
      const soonest = leases.reduce((least, { expires }) => Math.min(least, expires + 1 - now), leaseMs / 2);
      return { state: leases.map(({ item }) => item), forMs: soonest };
    },
  };
}
