import type { Peer } from "../core/invoker.js";
import { messageOf, RpcError } from "../core/rpc-error.js";
import { formatServiceKey } from "../core/service-table.js";
import { formatAddress } from "../core/service-url.js";
import { isError } from "../v8/realms.js";
import { invokeUntilEnd } from "./call-end.js";
import type { Filter } from "./filter.js";

/** One finished call. It has no arguments, attachments or error messages, any of which may hold a secret. */
export interface AccessLogEntry {
  /** When the call began, in ISO 8601. */
  readonly time: string;
  readonly side: "consumer" | "provider";
  /** `group/name:version`. */
  readonly service: string;
  readonly method: string;
  /** The caller's address; on a provider only. */
  readonly peer: string | undefined;
  readonly protocol: Peer["protocol"] | undefined;
  readonly durationMs: number;
  /** `ok`, an RpcError's code, or the name of the exception. */
  readonly outcome: string;
}

/** Reports each call when it is over. By default as a line of JSON on standard output. */
export function accessLog(write: (entry: AccessLogEntry) => void = writeLine): Filter {
  return (next, { side, key, logger }) => {
    const service = formatServiceKey(key);
    return {
      invoke(invocation) {
        const time = new Date().toISOString();
        const startedAt = performance.now();
        const peer = invocation.context?.peer;
        return invokeUntilEnd(next, invocation, (error) => {
          try {
            write({
              time,
              side,
              service,
              method: invocation.method.name,
              peer: peer && formatAddress(peer),
              protocol: peer?.protocol,
              durationMs: Math.round((performance.now() - startedAt) * 1000) / 1000,
              outcome: outcomeOf(error),
            });
          } catch (failure) {
            logger.error({ service, reason: messageOf(failure) }, "the access log cannot be written");
          }
        });
      },
    };
  };
}

function outcomeOf(error: unknown): string {
  if (error === undefined) return "ok";
  if (error instanceof RpcError) return error.code;
  return isError(error) ? error.name : "unknown";
}

function writeLine(entry: AccessLogEntry): void {
  console.log(JSON.stringify(entry));
}
