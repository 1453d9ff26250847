/** The limit for the dubbo protocol: bare frames, and no codec. */
import { deepStrictEqual } from "node:assert";
import type { Caller } from "../framework/load.js";
import type { OrderData } from "../workloads.js";
import { connectFrames, HEADER, serveFrames } from "./bare-frames.js";
import { barePayload } from "./bare-payload.js";

export function serve(): Promise<number> {
  return serveFrames((request) => request);
}

export async function connect(port: number, order: OrderData): Promise<Caller> {
  const payload = barePayload(order);
  const exchange = await connectFrames(port, (reply) => reply.subarray(HEADER));
  return {
    call() {
      const frame = Buffer.allocUnsafe(HEADER + payload.length);
      payload.copy(frame, HEADER);
      return exchange(frame);
    },
    check: (reply) => deepStrictEqual(reply, payload),
  };
}
