/** A dubbo peer made of bare sockets and hessian.js, which shares no code with the runtime. */
import { once } from "node:events";
import { connect, createServer } from "node:net";
import hessian from "hessian.js";
import { onTestFinished } from "vitest";

export function encode(...values) {
  const encoder = new hessian.EncoderV2();
  for (const value of values) encoder.write(value);
  return encoder.get();
}

export function decode(body) {
  const decoder = new hessian.DecoderV2(body);
  const values = [];
  while (decoder.position() < body.length) values.push(decoder.read());
  return values;
}

export function frame({ flags, status = 0, id = 1n, body }) {
  const header = Buffer.from([0xda, 0xbb, flags, status, ...new Uint8Array(12)]);
  header.writeBigInt64BE(id, 4);
  header.writeInt32BE(body.length, 12);
  return Buffer.concat([header, body]);
}

export function echoRequest(text, { id = 1n, flags = 0xc2, protocol = "2.0.2", attachments = {} } = {}) {
  const body = encode(protocol, "test.Echo", "0.0.0", "echo", "Ljava/lang/String;", text, attachments);
  return frame({ flags, id, body });
}

export const echoReply = (id, text) => frame({ flags: 0x02, status: 20, id, body: encode(1, text) });

/** Collects the frames that arrive on a socket. */
export function peerOf(socket, onFrame = () => {}, greets = false) {
  const frames = [];
  let greeted = !greets;
  let bytes = Buffer.alloc(0);
  let wake = () => {};
  socket.setNoDelay(true).on("error", () => {});
  socket.on("data", (chunk) => {
    bytes = Buffer.concat([bytes, chunk]);
    while (bytes.length >= 16 && bytes.length >= 16 + bytes.readInt32BE(12)) {
      const end = 16 + bytes.readInt32BE(12);
      const received = {
        flags: bytes[2],
        status: bytes[3],
        id: bytes.readBigInt64BE(4),
        body: bytes.subarray(16, end),
      };
      bytes = bytes.subarray(end);
      if (greeted) {
        frames.push(received);
        onFrame(received, socket);
      } else {
        greeted = true;
        socket.write(frame({ ...received, flags: 0x22, status: 20 }));
      }
    }
    wake();
  });
  return {
    socket,
    closed: new Promise((resolve) => socket.once("close", resolve)),
    async next() {
      while (frames.length === 0) {
        await new Promise((resolve) => {
          wake = resolve;
        });
      }
      return frames.shift();
    },
  };
}

export async function rawConsumer(port) {
  const socket = connect(port, "127.0.0.1");
  onTestFinished(() => void socket.destroy());
  await once(socket, "connect");
  return peerOf(socket);
}

/** Answers the heartbeat that opens each connection, and leaves all later frames to the test. */
export async function rawProvider(onFrame, port = 0) {
  const peers = [];
  const server = createServer((socket) => peers.push(peerOf(socket, onFrame, true)));
  const close = () => {
    for (const { socket } of peers) socket.destroy();
    return new Promise((resolve) => server.close(resolve));
  };
  onTestFinished(close);
  await once(server.listen(port, "127.0.0.1"), "listening");
  return { peers, server, close, port: server.address().port, url: `dubbo://127.0.0.1:${server.address().port}` };
}
