import { canRunJava } from "../../../test/harness/require-java.js";
import type { Bench } from "./bench.js";
import { canRunGo } from "./go.js";
import type { Load } from "./load.js";
import { peakMegabytes, type Remote } from "./processes.js";
import type { Figures, Target } from "./report.js";

/**
 * A client and a server: a module in bench/src, a class of bench/java, or the program in bench/go. `serve()` listens
 * on loopback and returns the port; `connect(port, request)` returns a `Caller`.
 */
export type Contender = { readonly module: string } | { readonly java: string } | { readonly go: true };

export interface CallComparison {
  readonly title: string;
  /** Ours comes first. */
  readonly contenders: Readonly<Record<string, Contender>>;
  /** One table for each. */
  readonly loads: readonly { readonly inFlight: number; readonly targets?: readonly Target[] }[];
  /** What `connect` is given. Default: the order that the command line chose. */
  readonly request?: unknown;
  /** For streams: the command to use in place of `connect`, its request, and the messages that one call brings. */
  readonly stream?: { readonly connect: string; readonly request: unknown; readonly messages: number };
}

/** The JIT compiler of a JVM needs this long under load on two cores. A quick run leaves Java out for that reason. */
export const JAVA_WARM_UP_MS = 30_000;

/** Compares calls between two processes. Of the orders, targets are judged on the standard one only. */
export async function compareCalls(bench: Bench, comparison: CallComparison): Promise<void> {
  const { title, contenders, loads, stream, request = stream?.request } = comparison;
  const { quick, workload } = bench.settings;
  const tables = loads
    .map(({ inFlight, targets = [] }) => ({
      // With more megabytes in flight, the slower contenders run into their default timeouts.
      inFlight: workload === "large" ? Math.min(inFlight, 8) : inFlight,
      targets: request || workload === "order" ? targets : [],
    }))
    .map((table) => ({ ...table, title: `${request ? title : `${title}, ${workload}`}, ${table.inFlight} in flight` }))
    .filter((table) => bench.wantsTable(table.title));
  if (!tables[0]) return;

  const pairs = new Map<string, readonly [client: Remote, server: Remote]>();
  for (const [name, contender] of Object.entries(contenders)) {
    const isJava = "java" in contender;
    if (!bench.wantsContender(name) || (isJava && (quick || !canRunJava()))) continue;
    if ("go" in contender && !canRunGo()) {
      console.log(`${name} is left out: it needs Go.\n`);
      continue;
    }
    const start = async (): Promise<Remote> =>
      isJava ? bench.java(contender.java) : "go" in contender ? bench.go() : bench.node(contender.module);
    const [client, server] = await Promise.all([start(), start()]);
    await client.call(stream?.connect ?? "connect", await server.call("serve"), request ?? bench.order);
    await client.call("load", 1, 0);
    await client.call("load", tables[0].inFlight, isJava ? JAVA_WARM_UP_MS : bench.roundMs * 2);
    pairs.set(name, [client, server]);
  }

  for (const { inFlight, ...table } of tables) {
    const options = { inFlight, durationMs: bench.roundMs, messages: stream?.messages };
    const rounds = [...pairs].map(([name, [client, server]]) => [name, () => measureCalls(client, server, options)]);
    const targets = table.targets.map((target) => ({ of: Object.keys(contenders)[0] as string, ...target }));
    await bench.compare({ title: table.title, targets, contenders: Object.fromEntries(rounds) });
  }
  await Promise.all([...pairs.values()].flat().map((remote) => remote.stop()));
}

/** One round of a connected client. CPU time is per call, or per message if a call brings `messages` of them. */
export async function measureCalls(
  client: Remote,
  server: Remote,
  { inFlight, durationMs, messages }: { inFlight: number; durationMs: number; messages?: number | undefined },
): Promise<Figures> {
  const cpuUs = (): Promise<[number, number]> =>
    Promise.all([client.call<number>("cpuUs"), server.call<number>("cpuUs")]);
  const before = await cpuUs();
  const { calls, seconds, p99Ms } = await client.call<Load>("load", inFlight, durationMs);
  const after = await cpuUs();
  const count = calls * (messages ?? 1);
  return {
    ...(messages ? { "messages/s": count / seconds } : { "calls/s": count / seconds, "p99 ms": p99Ms }),
    "client CPU µs": (after[0] - before[0]) / count,
    "server CPU µs": (after[1] - before[1]) / count,
    "client MB": peakMegabytes(client.pid),
    "server MB": peakMegabytes(server.pid),
  };
}
