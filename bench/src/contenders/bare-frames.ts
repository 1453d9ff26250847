/** Frames with a 16-byte header over TCP, with writes coalesced. A frame's maker leaves room for the header. */
import { once } from "node:events";
import { createConnection, createServer, type Socket } from "node:net";
import { listen } from "./listen.js";

export const HEADER = 16;

export function serveFrames(answer: (request: Buffer) => Buffer): Promise<number> {
  const server = createServer({ noDelay: true }, (socket) => {
    const write = coalescedWriter(socket);
    readFrames(socket, (request) => write(withHeader(answer(request), request.readUInt32BE(8))));
  });
  return listen(server);
}

/** Gives a function that sends a frame, and promises what `read` makes of its reply. */
export async function connectFrames(
  port: number,
  read: (reply: Buffer) => unknown,
): Promise<(request: Buffer) => Promise<unknown>> {
  const socket = createConnection({ host: "127.0.0.1", port, noDelay: true });
  await once(socket, "connect");
  const write = coalescedWriter(socket);
  const waiting = new Map<number, (reply: unknown) => void>();
  readFrames(socket, (frame) => {
    const id = frame.readUInt32BE(8);
    waiting.get(id)?.(read(frame));
    waiting.delete(id);
  });
  let lastId = 0;
  return (request) =>
    new Promise((resolve) => {
      waiting.set(++lastId, resolve);
      write(withHeader(request, lastId));
    });
}

function withHeader(frame: Buffer, id: number): Buffer {
  frame.writeUInt32BE(id, 8);
  frame.writeUInt32BE(frame.length - HEADER, 12);
  return frame;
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
