import { deepStrictEqual } from "node:assert";
import { connect as dial } from "node:net";
import type { Caller } from "../framework/load.js";
import type { OrderData } from "../workloads.js";

export const ECHO_PATH = "/bench.OrderService/echo";

/**
 * Posts the order on keep-alive connections, one request at a time on each. It writes to bare sockets,
 * because `node:http` costs a client more than it costs a server, and would hide the difference between servers.
 */
export async function connect(port: number, order: OrderData): Promise<Caller<Buffer>> {
  const body = JSON.stringify(order);
  const head = [`POST ${ECHO_PATH} HTTP/1.1`, "host: 127.0.0.1", "accept: */*", "content-type: application/json"];
  const request = Buffer.from(`${head.join("\r\n")}\r\ncontent-length: ${Buffer.byteLength(body)}\r\n\r\n${body}`);
  const idle: (() => Promise<Buffer>)[] = [];

  function open(): () => Promise<Buffer> {
    let received: Buffer | undefined;
    let resolve: (reply: Buffer) => void;
    const send = (): Promise<Buffer> =>
      new Promise((settle) => {
        resolve = settle;
        socket.write(request);
      });
    const socket = dial({ host: "127.0.0.1", port, noDelay: true }).on("data", (chunk: Buffer) => {
      received = received === undefined ? chunk : Buffer.concat([received, chunk]);
      const start = received.indexOf("\r\n\r\n") + 4;
      if (start < 4) return;
      const length = /^HTTP\/1\.1 200 .*content-length: (\d+)/is.exec(received.toString("latin1", 0, start))?.[1];
      if (length === undefined) throw new Error(`the server answered ${received}`);
      if (received.length < start + Number(length)) return;
      idle.push(send);
      resolve(received.subarray(start));
      received = undefined;
    });
    // A server may close a connection that sits idle while another contender has its turn.
    socket.on("close", () => idle.splice(0, idle.length, ...idle.filter((other) => other !== send)));
    return send;
  }

  return { call: () => (idle.pop() ?? open())(), check: (reply) => deepStrictEqual(JSON.parse(String(reply)), order) };
}
