import { once } from "node:events";
import { connect, createServer, type IncomingHttpHeaders } from "node:http2";
import type { AddressInfo } from "node:net";

export interface GrpcRelay {
  readonly port: number;
  /** Resolves when the server has answered the next request that matches. The caller hears it after `release`. */
  holdAnswer(request: RegExp): Promise<{ release(): void }>;
  /** The bodies of the calls that have been answered, each with its gRPC prefix. */
  readonly requests: readonly Buffer[];
  close(): void;
}

/** Passes gRPC calls on to a port on loopback, one connection for each, and can make one answer late. */
export async function startGrpcRelay(target: number): Promise<GrpcRelay> {
  const server = createServer();
  const sessions = new Set<{ destroy(): void }>();
  const requests: Buffer[] = [];
  let wanted: { request: RegExp; held(answer: { release(): void }): void } | undefined;
  const turnOf = (request: string) =>
    new Promise<void>((release) => {
      if (!wanted?.request.test(request)) return release();
      wanted.held({ release });
      wanted = undefined;
    });

  server.on("session", (near) => {
    const far = connect(`http://127.0.0.1:${target}`);
    sessions.add(near);
    near.on("error", () => {}).on("close", () => far.destroy());
    far.on("error", () => {}).on("close", () => near.destroy());
    near.on("stream", (caller, headers) => {
      const callee = far.request(headers);
      const request: Uint8Array[] = [];
      const trailers: IncomingHttpHeaders = {};
      caller.on("error", () => callee.destroy()).on("data", (chunk: Buffer) => request.push(chunk));
      callee.on("error", () => caller.destroy()).on("trailers", (received) => Object.assign(trailers, received));
      caller.on("wantTrailers", () => caller.sendTrailers(trailers)).pipe(callee);
      callee.on("response", async (response) => {
        requests.push(Buffer.concat(request));
        await turnOf(Buffer.concat(request).toString("latin1"));
        if (caller.destroyed) return;
        caller.respond(response, { waitForTrailers: !("grpc-status" in response) });
        callee.pipe(caller);
      });
    });
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return {
    port: (server.address() as AddressInfo).port,
    requests,
    holdAnswer: (request) =>
      new Promise((held) => {
        wanted = { request, held };
      }),
    close() {
      server.close();
      for (const session of sessions) session.destroy();
    },
  };
}
