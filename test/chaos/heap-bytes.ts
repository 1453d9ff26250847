import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";

/** The size of this process's live objects and buffers. */
export function heapBytes(): number {
  setFlagsFromString("--expose-gc");
  const collect = runInNewContext("gc");
  // Buffers are released a collection later than their owners.
  collect();
  collect();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return heapUsed + arrayBuffers;
}
