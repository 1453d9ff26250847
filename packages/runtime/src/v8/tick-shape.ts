import { executionAsyncResource } from "node:async_hooks";

/**
 * Keeps `process.nextTick` fast for as long as it is referenced; node:http2 calls that a dozen times for each stream.
 * When a full collection finds none of Node.js's tick records alive, V8 drops their hidden class, and
 * builds every later record on a slow path. Holding one record prevents that.
 */
export class TickShape {
  record: object | undefined;

  constructor() {
    process.nextTick(() => {
      this.record = executionAsyncResource();
    });
  }
}
