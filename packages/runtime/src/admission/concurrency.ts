import type { Limits } from "../core/limits.js";
import { RpcError } from "../core/rpc-error.js";

/** The handlers of one kind that are running, and their bound. */
export class Pool {
  running = 0;
  readonly #limit: number;
  readonly #refusal: string;

  constructor(limit: number, what: string) {
    this.#limit = limit;
    this.#refusal = `the provider is running ${what} already`;
  }

  /** Takes a place, or throws the refusal. */
  enter(): void {
    if (this.running >= this.#limit) throw new RpcError("resource_exhausted", this.#refusal, { retryable: true });
    this.running++;
  }

  leave(): void {
    this.running--;
  }
}

/** What all of an app's implementations are running. Streams are counted apart, as they may stay open for days. */
export class Load {
  readonly calls: Pool;
  readonly streams: Pool;

  constructor({ concurrentCalls, concurrentStreams }: Limits) {
    const calls = `limits.concurrentCalls (${concurrentCalls})`;
    const streams = concurrentStreams === undefined ? calls : `limits.concurrentStreams (${concurrentStreams})`;
    this.calls = new Pool(concurrentCalls, `${calls} calls`);
    this.streams = new Pool(concurrentStreams ?? concurrentCalls, `${streams} streams`);
  }

  get running(): number {
    return this.calls.running + this.streams.running;
  }
}
