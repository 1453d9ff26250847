import { messageOf } from "../core/rpc-error.js";
import { Denial } from "./denial.js";
import type { Server } from "./registry-address.js";

/** Every item once, from a random one on, so that apps spread over a cluster. */
export function fromRandomStart<T>(items: readonly T[]): T[] {
  const first = Math.floor(Math.random() * items.length);
  return [...items.slice(first), ...items.slice(0, first)];
}

/** Tries each server once. If all fail, it rejects with a `Denial` if there was one, else with every cause. */
export async function tryServers<T>(
  servers: readonly Server[],
  defaultPort: number,
  attempt: (server: Server) => Promise<T>,
  order: "from a random one" | "in order" = "from a random one",
): Promise<T> {
  const failures = new Set<string>();
  let denial: Denial | undefined;
  for (const { host, port } of order === "in order" ? servers : fromRandomStart(servers)) {
    try {
      return await attempt({ host, port: port || defaultPort });
    } catch (error) {
      if (error instanceof Denial) denial = error;
      failures.add(messageOf(error));
    }
  }
  throw denial ?? new Error([...failures].join("; "));
}

/** Waits for a handshake. At `limitMs`, or when `signal` aborts, it calls `end`, which must make the handshake fail. */
export function limitHandshake<T>(
  handshake: Promise<T>,
  limitMs: number,
  signal: AbortSignal,
  end: (cause: Error) => unknown,
): Promise<T> {
  const giveUp = (): unknown => end(new Error(`no answer within ${limitMs} ms`));
  const timer = setTimeout(giveUp, limitMs);
  signal.addEventListener("abort", giveUp);
  return handshake.finally(() => {
    clearTimeout(timer);
    signal.removeEventListener("abort", giveUp);
  });
}
