/** One kind of call that a client makes over and over. */
export interface Caller<Reply = unknown> {
  call(): Promise<Reply>;
  /** Throws if the reply is wrong. It sees the first reply of a round, and every 1,024th after that. */
  check(reply: Reply): void;
}

export interface Load {
  readonly calls: number;
  readonly seconds: number;
  readonly p99Ms: number;
}

/** Latencies are kept in a ring of fixed size, so that a fast client's memory is not charged for them. */
const LATENCIES_KEPT = 1 << 17;

/** Keeps `inFlight` calls going for `durationMs`. A call that fails ends the benchmark. */
export async function load(caller: Caller, inFlight: number, durationMs: number): Promise<Load> {
  const latencies = new Float32Array(LATENCIES_KEPT);
  const start = performance.now();
  let calls = 0;

  async function lane(): Promise<void> {
    let sent = performance.now();
    do {
      const reply = await caller.call();
      const now = performance.now();
      latencies[calls % LATENCIES_KEPT] = now - sent;
      if (calls++ % 1024 === 0) caller.check(reply);
      sent = now;
    } while (sent - start < durationMs);
  }

  await Promise.all(Array.from({ length: inFlight }, lane));
  const seconds = (performance.now() - start) / 1000;
  const sorted = latencies.subarray(0, calls).sort();
  return { calls, seconds, p99Ms: sorted[Math.floor(sorted.length * 0.99)] as number };
}

/** How often a second `work` runs, measured for about `durationMs`. For code that is synchronous and quick. */
export function ratePerSecond(work: () => unknown, durationMs: number): number {
  const start = performance.now();
  let runs = 0;
  let elapsed = 0;
  for (let batch = 1; elapsed < durationMs; batch = Math.min(batch * 2, 256)) {
    for (let i = 0; i < batch; i++) work();
    runs += batch;
    elapsed = performance.now() - start;
  }
  return (runs / elapsed) * 1000;
}
