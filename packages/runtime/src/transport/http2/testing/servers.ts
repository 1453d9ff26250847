/** The engine and node:http2 as servers that do the same, so that tests can compare them. */
import { type IncomingHttpHeaders, performServerHandshake } from "node:http2";
import type { Socket } from "node:net";
import { Http2Server } from "../server.js";

export const OPTIONS = { streamWindowBytes: 65_535, heartbeatMs: 60_000, maxConcurrentStreams: 100 };

export interface Request {
  readonly headers: object;
  readonly body: Buffer;
  readonly trailers: object | undefined;
}

/** Both answer each whole request with its body, its headers that begin with `x-`, and its trailers. */
export type EchoServer = (socket: Socket, onRequest?: (id: number, request: Request) => void) => void;

export const engineServer: EchoServer = (socket, onRequest) => {
  new Http2Server(socket, OPTIONS, {
    onStream(stream, headers) {
      const chunks: Buffer[] = [];
      stream.listen({
        onData: (chunk) => chunks.push(chunk),
        onEnd(trailers) {
          const body = Buffer.concat(chunks);
          onRequest?.(stream.id, { headers: { ...headers }, body, trailers: someOf(trailers) });
          stream.sendHeaders(undefined, { ":status": 200, ...echoed(headers) });
          if (trailers === undefined) return stream.end(body);
          stream.write(body);
          stream.endWithHeaders(undefined, echoed(trailers));
        },
        onDrain() {},
        onClose() {},
      });
    },
    onEnded() {},
  });
};

export const nodeServer: EchoServer = (socket, onRequest) => {
  const { maxConcurrentStreams } = OPTIONS;
  const session = performServerHandshake(socket, { maxHeaderListPairs: 1024, settings: { maxConcurrentStreams } });
  session.on("error", () => {});
  session.on("stream", (stream, headers) => {
    const chunks: Buffer[] = [];
    let trailers: IncomingHttpHeaders | undefined;
    stream
      .on("error", () => {})
      .on("data", (chunk: Buffer) => chunks.push(chunk))
      .on("trailers", (received) => {
        trailers = received;
      })
      .on("wantTrailers", () => stream.sendTrailers(echoed(trailers ?? {})))
      .on("end", () => {
        if (stream.aborted || stream.destroyed || stream.closed) return;
        const body = Buffer.concat(chunks);
        onRequest?.(stream.id as number, { headers: someOf(headers) as object, body, trailers: someOf(trailers) });
        stream.respond({ ":status": 200, ...echoed(headers) }, { waitForTrailers: trailers !== undefined });
        stream.end(body);
      });
  });
};

export function echoed(headers: object): Record<string, string> {
  return Object.fromEntries(Object.entries(headers).filter(([name]) => name.startsWith("x-")));
}

/** Node.js adds a symbol, and gives `set-cookie` as an array. */
function someOf(headers: object | undefined): object | undefined {
  const entries = Object.entries(headers ?? {}).map(([name, value]) => [name, [value].flat().join(", ")]);
  return entries.length === 0 ? undefined : Object.fromEntries(entries);
}
