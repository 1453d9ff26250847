/** A peer that writes frames by hand, with no code of the engine's, and so can break every rule. */
import { once } from "node:events";
import { type AddressInfo, connect, createServer, type Socket } from "node:net";
import { onTestFinished } from "vitest";

export const PREFACE = Buffer.from("PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n");
export const TYPES = [
  ...["DATA", "HEADERS", "PRIORITY", "RST_STREAM", "SETTINGS", "PUSH_PROMISE", "PING", "GOAWAY", "WINDOW_UPDATE"],
  "CONTINUATION",
];

export interface RawFrame {
  readonly type: string | undefined;
  readonly flags: number;
  readonly id: number;
  readonly payload: Buffer;
}

export function frame(type: string | number, flags: number, id: number, payload: Uint8Array = Buffer.of()): Buffer {
  const header = Buffer.of(0, 0, 0, typeof type === "number" ? type : TYPES.indexOf(type), flags);
  header.writeUIntBE(payload.length, 0, 3);
  return Buffer.concat([header, uint32(id), payload]);
}

export function uint32(value: number): Buffer {
  return Buffer.of(value >>> 24, value >>> 16, value >>> 8, value);
}

export function setting(id: number, value: number): Buffer {
  return Buffer.concat([Buffer.of(0, id), uint32(value)]);
}

/** HPACK's integer. */
export function integer(kind: number, mask: number, value: number): Buffer {
  if (value < mask) return Buffer.of(kind | value);
  const bytes = [kind | mask];
  let rest = value - mask;
  for (; rest >= 128; rest >>>= 7) bytes.push(rest | 128);
  return Buffer.of(...bytes, rest);
}

export function text(value: string): Buffer {
  return Buffer.concat([integer(0, 127, value.length), Buffer.from(value, "latin1")]);
}

/** A header block of literals. With the `kind` 0x40 they are indexed. */
export function block(fields: Record<string, string> | readonly (readonly [string, string])[], kind = 0): Buffer {
  const pairs = Array.isArray(fields) ? fields : Object.entries(fields);
  return Buffer.concat(pairs.flatMap(([name, value]) => [Buffer.of(kind), text(name), text(value)]));
}

export function request(path: string, others: Record<string, string> = {}): Buffer {
  return block({ ":method": "POST", ":scheme": "http", ":authority": "test", ":path": path, ...others });
}

/** Listens on a loopback port until the test ends. */
export async function listen(onSocket: (socket: Socket) => void): Promise<number> {
  const sockets = new Set<Socket>();
  const server = createServer({ noDelay: true }, (socket) => {
    sockets.add(socket.on("error", () => {}).on("close", () => sockets.delete(socket)));
    onSocket(socket);
  });
  onTestFinished(() => {
    server.close();
    for (const socket of sockets) socket.destroy();
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return (server.address() as AddressInfo).port;
}

export class RawPeer {
  readonly socket: Socket;
  readonly frames: RawFrame[] = [];
  onFrame: ((frame: RawFrame) => void) | undefined;
  /** Whether the other end has hung up. */
  gone = false;
  #wake = (): void => {};
  #pings = 0;

  static dial(port: number, settings = Buffer.of()): RawPeer {
    const socket = connect({ host: "127.0.0.1", port, noDelay: true });
    socket.write(PREFACE);
    return new RawPeer(socket, 0, settings);
  }

  static accept(socket: Socket, settings = Buffer.of()): RawPeer {
    return new RawPeer(socket, PREFACE.length, settings);
  }

  private constructor(socket: Socket, prefaceBytes: number, settings: Buffer) {
    let unread = Buffer.of();
    let at = prefaceBytes;
    const onGone = (): void => {
      this.gone = true;
      this.#wake();
    };
    this.socket = socket.on("error", onGone).on("end", onGone).on("close", onGone);
    socket.write(frame("SETTINGS", 0, 0, settings));
    socket.on("data", (chunk: Buffer) => {
      unread = Buffer.concat([unread, chunk]);
      while (at + 9 <= unread.length && at + 9 + unread.readUIntBE(at, 3) <= unread.length) {
        const payload = unread.subarray(at + 9, at + 9 + unread.readUIntBE(at, 3));
        const [type, flags] = [TYPES[unread.readUInt8(at + 3)], unread.readUInt8(at + 4)];
        const received = { type, flags, id: unread.readUInt32BE(at + 5), payload };
        at += 9 + payload.length;
        this.frames.push(received);
        this.onFrame?.(received);
      }
      [unread, at] = [unread.subarray(at), Math.max(0, at - unread.length)];
      this.#wake();
    });
  }

  /** The code and the text of the GOAWAY, if one has come. */
  get goaway(): { code: number; reason: string } | undefined {
    const payload = this.frames.findLast(({ type }) => type === "GOAWAY")?.payload;
    return payload && { code: payload.readUInt32BE(4), reason: payload.toString("latin1", 8) };
  }

  resetOf(stream: number): number | undefined {
    return this.frames.find(({ type, id }) => type === "RST_STREAM" && id === stream)?.payload.readUInt32BE(0);
  }

  send(...frames: Buffer[]): void {
    this.socket.write(Buffer.concat(frames));
  }

  /** Resolves when the condition holds, or the other end has hung up. */
  async until(condition: () => unknown): Promise<void> {
    while (!this.gone && !condition()) {
      await new Promise<void>((resolve) => {
        this.#wake = resolve;
      });
    }
  }

  /** Resolves when the other end has read all so far, or has hung up. */
  sync(): Promise<void> {
    const payload = Buffer.concat([Buffer.from("sync"), uint32(++this.#pings)]);
    this.send(frame("PING", 0, 0, payload));
    return this.until(() => this.frames.findLast((one) => one.type === "PING" && one.payload.equals(payload)));
  }
}
