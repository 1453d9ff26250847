import { once } from "node:events";
import { connect, createServer } from "node:net";
import { onTestFinished } from "vitest";

export async function listen(onSocket) {
  const sockets = [];
  const server = createServer((socket) => {
    sockets.push(socket.on("error", () => {}));
    onSocket(socket);
  });
  onTestFinished(() => {
    for (const socket of sockets) socket.destroy();
    server.close();
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return { sockets, port: server.address().port };
}

/** The size of the frame that `bytes` start with, and whether it is a heartbeat or the reply to one. */
const FRAMING = {
  dubbo: (bytes) => bytes.length >= 16 && [16 + bytes.readInt32BE(12), (bytes[2] & 0x20) !== 0],
  tri(bytes) {
    if (bytes.toString("latin1", 0, 3) === "PRI") return [24, false];
    return bytes.length >= 9 && [9 + bytes.readUIntBE(0, 3), bytes[3] === 6];
  },
};

/** A relay to `port` that passes on everything but heartbeats, in both directions. */
export async function dropHeartbeats(scheme, port) {
  let lost = 0;
  const forward = (from, to) => {
    let bytes = Buffer.alloc(0);
    from.on("error", () => {}).on("close", () => to.destroy());
    from.on("data", (chunk) => {
      bytes = Buffer.concat([bytes, chunk]);
      for (let next = FRAMING[scheme](bytes); next && bytes.length >= next[0]; next = FRAMING[scheme](bytes)) {
        if (next[1]) lost++;
        else to.write(bytes.subarray(0, next[0]));
        bytes = bytes.subarray(next[0]);
      }
    });
  };
  const relay = await listen((socket) => {
    const onward = connect(port, "127.0.0.1");
    forward(socket, onward);
    forward(onward, socket);
  });
  return { ...relay, lost: () => lost };
}
