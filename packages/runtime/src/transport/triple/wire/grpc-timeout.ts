import { RpcError } from "../../../core/rpc-error.js";

const LARGEST_AMOUNT = 99_999_999;
const UNIT_MS = { H: 3_600_000, M: 60_000, S: 1000, m: 1, u: 1e-3, n: 1e-6 } as const;

/** The value of `grpc-timeout`, which has eight digits at most. It is never shorter than `timeoutMs`. */
export function formatTimeout(timeoutMs: number): string {
  if (timeoutMs <= LARGEST_AMOUNT) return `${Math.ceil(timeoutMs)}m`;
  const seconds = Math.ceil(timeoutMs / UNIT_MS.S);
  if (seconds <= LARGEST_AMOUNT) return `${seconds}S`;
  return `${Math.min(LARGEST_AMOUNT, Math.ceil(timeoutMs / UNIT_MS.H))}H`;
}

/** In whole milliseconds. It allows more than eight digits, since Java Dubbo may send them. */
export function parseTimeout(value: string): number {
  if (!/^\d{1,19}[HMSmun]$/.test(value)) {
    throw new RpcError("internal", `grpc-timeout ${JSON.stringify(value)} is not a number and a unit`);
  }
  return Math.ceil(Number.parseInt(value, 10) * UNIT_MS[value.at(-1) as keyof typeof UNIT_MS]);
}
