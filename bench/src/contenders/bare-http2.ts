/** The limit for Triple on node:http2: gRPC's headers and trailers around one block of bytes, and no codec. */
import { deepStrictEqual } from "node:assert";
import { connect as connectHttp2, createServer, type ServerHttp2Stream } from "node:http2";
import type { Caller } from "../framework/load.js";
import type { OrderData } from "../workloads.js";
import { barePayload } from "./bare-payload.js";
import { listen } from "./listen.js";

export function serve(): Promise<number> {
  const server = createServer({ maxSessionMemory: 100 }).on("stream", (stream: ServerHttp2Stream) => {
    const chunks: Buffer[] = [];
    stream.on("error", () => {});
    stream.on("data", (chunk: Buffer) => chunks.push(chunk));
    stream.on("end", () => {
      stream.respond({ ":status": 200, "content-type": "application/grpc" }, { waitForTrailers: true });
      stream.on("wantTrailers", () => stream.sendTrailers({ "grpc-status": "0" }));
      stream.end(joined(chunks));
    });
  });
  return listen(server);
}

export function connect(port: number, order: OrderData): Caller {
  const payload = barePayload(order);
  const session = connectHttp2(`http://127.0.0.1:${port}`, { maxSessionMemory: 100 });
  const headers = {
    ":method": "POST",
    ":path": "/bench.v1.OrderService/Echo",
    "content-type": "application/grpc",
    te: "trailers",
  };
  return {
    call: () =>
      new Promise((resolve, reject) => {
        const chunks: Buffer[] = [];
        let status: unknown;
        session
          .request(headers)
          .on("data", (chunk: Buffer) => chunks.push(chunk))
          .on("trailers", (trailers) => (status = trailers["grpc-status"]))
          .on("end", () => resolve([status, joined(chunks)]))
          .on("error", reject)
          .end(payload);
      }),
    check: (reply) => deepStrictEqual(reply, ["0", payload]),
  };
}

function joined(chunks: Buffer[]): Buffer {
  return chunks.length === 1 ? (chunks[0] as Buffer) : Buffer.concat(chunks);
}
