/** The limit for the dubbo protocol: frames with a 16-byte header, writes coalesced, and no codec. */
import { deepStrictEqual } from "node:assert";
import { once } from "node:events";
import { createConnection, createServer, type Socket } from "node:net";
import type { Caller } from "../framework/load.js";
import type { OrderData } from "../workloads.js";
import { barePayload } from "./bare-payload.js";
import { listen } from "./listen.js";

const HEADER = 16;

export function serve(): Promise<number> {
  return listen(createServer({ noDelay: true }, (socket) => readFrames(socket, coalescedWriter(socket))));
}

export async function connect(port: number, order: OrderData): Promise<Caller> {
  const payload = barePayload(order);
  const socket = createConnection({ host: "127.0.0.1", port, noDelay: true });
  await once(socket, "connect");
  const write = coalescedWriter(socket);
  const waiting = new Map<number, (reply: Buffer) => void>();
  readFrames(socket, (frame) => {
    const id = frame.readUInt32BE(8);
    waiting.get(id)?.(frame.subarray(HEADER));
    waiting.delete(id);
  });
  let lastId = 0;
  return {
    call: () =>
      new Promise((resolve) => {
        const frame = Buffer.allocUnsafe(HEADER + payload.length);
        frame.writeUInt32BE(++lastId, 8);
        frame.writeUInt32BE(payload.length, 12);
        payload.copy(frame, HEADER);
        waiting.set(lastId, resolve);
        write(frame);
      }),
    check: (reply) => deepStrictEqual(reply, payload),
  };
}

function coalescedWriter(socket: Socket): (frame: Buffer) => void {
  const uncork = (): void => socket.uncork();
  return (frame) => {
    if (!socket.writableCorked) {
      socket.cork();
      process.nextTick(uncork);
    }
    socket.write(frame);
  };
}

function readFrames(socket: Socket, onFrame: (frame: Buffer) => void): void {
  let chunks: Buffer[] = [];
  let missing = HEADER;
  socket.on("data", (chunk: Buffer) => {
    chunks.push(chunk);
    missing -= chunk.length;
    if (missing > 0) return;
    let rest = chunks.length === 1 ? chunk : Buffer.concat(chunks);
    for (;;) {
      const size = HEADER + (rest.length < HEADER ? 0 : rest.readUInt32BE(12));
      missing = size - rest.length;
      if (missing > 0) break;
      onFrame(rest.subarray(0, size));
      rest = rest.subarray(size);
    }
    chunks = rest.length > 0 ? [rest] : [];
  });
}
