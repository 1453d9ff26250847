/** Peers that speak bare HTTP/2, and so can break gRPC's rules. */
import { once } from "node:events";
import { connect, createServer } from "node:http2";
import { onTestFinished } from "vitest";

export const GRPC = { "content-type": "application/grpc" };

export function framed(body: Uint8Array | string = "", flag = 0) {
  const bytes = typeof body === "string" ? Buffer.from(body, "hex") : body;
  const prefix = Buffer.of(flag, 0, 0, 0, 0);
  prefix.writeUInt32BE(bytes.length, 1);
  return Buffer.concat([prefix, bytes]);
}

export async function rawClient(port: number, options = {}) {
  const session = connect(`http://127.0.0.1:${port}`, options).on("error", () => {});
  onTestFinished(() => session.destroy());
  await once(session, "remoteSettings");
  const open = (method: string, headers = {}) =>
    session
      .request({ ":method": "POST", ":path": `/interop.Probe/${method}`, ...GRPC, ...headers })
      .on("error", () => {});
  const call = (method: string, body: Buffer, headers = {}) => outcomeOf(open(method, headers).end(body));
  return { session, open, call };
}

/** Reads a stream until it closes. */
export async function outcomeOf(stream) {
  const headers = {};
  const chunks = [];
  const merge = (more) => Object.assign(headers, more);
  await new Promise((resolve) =>
    stream
      .on("response", merge)
      .on("trailers", merge)
      .on("data", (chunk) => chunks.push(chunk))
      .on("close", resolve),
  );
  const message = decodeURIComponent(headers["grpc-message"] ?? "");
  return { status: Number(headers["grpc-status"]), message, headers, body: Buffer.concat(chunks) };
}

export async function rawServer(onStream, options = {}) {
  const sessions = [];
  const server = createServer(options)
    .on("session", (session) => sessions.push(session))
    .on("stream", (stream, headers) => onStream(stream.on("error", () => {}).resume(), headers));
  onTestFinished(() => {
    server.close();
    for (const session of sessions) session.destroy();
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return { port: server.address().port, sessions };
}

export function reply(stream, body = framed(), trailers = { "grpc-status": "0" }, headers = {}) {
  stream.respond({ ":status": 200, ...GRPC, ...headers }, { waitForTrailers: true });
  stream.on("wantTrailers", () => stream.sendTrailers(trailers)).end(body);
}
