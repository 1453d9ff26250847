import { Duplex } from "node:stream";
import { setImmediate as turn } from "node:timers/promises";
import { expect, onTestFinished, test } from "vitest";
import { Http2Server } from "./server.js";
import { frame, PREFACE, request, setting, uint32 } from "./testing/raw-peer.js";
import { OPTIONS } from "./testing/servers.js";

/** A server that sends a long body over a link that takes bytes only while `read` is being called. */
function download() {
  let written: (() => void) | undefined;
  const socket = new Duplex({
    read() {},
    writev(_chunks, callback) {
      written = callback;
    },
  });
  onTestFinished(() => void socket.destroy());
  const server = new Http2Server(socket, OPTIONS, {
    onStream(stream) {
      stream.sendHeaders(undefined, { ":status": 200 });
      stream.end(Buffer.alloc(2 ** 23));
    },
    onEnded() {},
  });
  const wide = [frame("SETTINGS", 0, 0, setting(4, 2 ** 30)), frame("WINDOW_UPDATE", 0, 0, uint32(2 ** 30))];
  socket.push(Buffer.concat([PREFACE, ...wide, frame("HEADERS", 5, 1, request("/"))]));
  return {
    server,
    async ping(times: number) {
      while (!server.sender.writer.congested) await turn();
      socket.push(Buffer.concat(Array(times).fill(frame("PING", 0, 0, Buffer.alloc(8)))));
      await turn();
    },
    read() {
      let drained = false;
      socket.prependOnceListener("drain", () => {
        drained = true;
      });
      while (!drained) written();
    },
  };
}

test("a peer that pings throughout a long download is hung up on only if it stops reading", async () => {
  const { server, ping, read } = download();
  for (let round = 0; round < 3; round++) {
    await ping(600);
    expect(server.failure).toBeUndefined();
    read();
  }
  await ping(1001);
  expect(server.failure?.message).toBe("the peer asks for answers and does not read them");
});

test("a peer's GOAWAY with an error ends the socket in order, since what it sends next would meet a reset", async () => {
  const { server } = download();
  server.socket.push(frame("GOAWAY", 0, 0, Buffer.concat([uint32(0), uint32(255)])));
  while (!server.ended) await turn();
  expect(server.failure?.message).toBe("the peer sent GOAWAY with error 255");
  expect([server.socket.writableEnded, server.socket.destroyed]).toEqual([true, false]);
});
