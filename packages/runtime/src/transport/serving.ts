import type { Socket } from "node:net";
import type { CallQueue } from "../admission/call-queue.js";
import type { ReceiveBudget } from "../admission/receive-budget.js";
import type { Compression } from "../core/invoker.js";
import type { Limits } from "../core/limits.js";
import type { Logger } from "../core/logger.js";
import type { ServiceTable } from "../core/service-table.js";

/** The serving half of a protocol. */
export interface ServerProtocol {
  /** Takes over a paused socket; the bytes that told the protocol apart have been put back. */
  accept(socket: Socket): void;
  /** Tells consumers to send no more calls. Resolves when none is in flight. */
  drain(): Promise<void>;
  /** Ends every connection, aborting the calls that are still in flight. */
  close(): Promise<void>;
}

/** What an app gives each ServerProtocol. */
export interface ServerEnvironment {
  /** The app's name, for the calls that it makes to callbacks. */
  readonly application?: string | undefined;
  readonly services: ServiceTable;
  readonly receiveBudget: ReceiveBudget;
  readonly queue: CallQueue;
  readonly limits: Limits;
  readonly logger: Logger;
  readonly heartbeatMs: number;
  /** How responses are compressed for the callers of gRPC-Web and Connect that accept it. */
  readonly compression?: Compression | undefined;
}
