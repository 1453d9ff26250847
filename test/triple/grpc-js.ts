import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { credentials, loadPackageDefinition, Metadata, Server, ServerCredentials } from "@grpc/grpc-js";
import { loadSync } from "@grpc/proto-loader";
import { onTestFinished } from "vitest";

export function loadProto(path: string) {
  return loadPackageDefinition(
    loadSync(fileURLToPath(new URL(path, import.meta.url)), { defaults: true, oneofs: true }),
  );
}

export const GrpcProbe = loadProto("../java/suites/triple/proto.since-3.3/probe.proto").interop.Probe;

export function grpcClient(Client, port: number, options = {}) {
  const client = new Client(`127.0.0.1:${port}`, credentials.createInsecure(), {
    "grpc.enable_http_proxy": 0,
    ...options,
  });
  onTestFinished(() => client.close());
  return client;
}

const answersTo = (ask) =>
  ask.answerSizes.map((size) => ({ payload: Buffer.alloc(size), receivedBytes: ask.payload.length }));
const statusOf = (ask) => ({ code: ask.status, details: ask.statusMessage });

/** Probe on a @grpc/grpc-js server, until the test ends. */
export async function serveWithGrpcJs(options = {}, overrides = {}) {
  let cancellations = 0;
  // grpc-js also reports a call that has ended well, so this counts only for calls whose requests never end.
  const watch = (call) => call.on("cancelled", () => cancellations++);
  const obey = (ask, call) => {
    for (const answer of answersTo(ask)) call.write(answer);
    if (ask.status !== 0) call.emit("error", statusOf(ask));
  };
  const server = new Server(options);
  server.addService(GrpcProbe.service, {
    empty: (_call, done) => done(null, {}),
    unary(call, done) {
      const { request: ask, metadata } = call;
      // Text comes back in the headers and bytes in the trailers, as in gRPC's own case.
      const [headers, trailers] = [new Metadata(), new Metadata()];
      for (const [key, value] of Object.entries(metadata.getMap())) {
        if (key.startsWith("echo")) (key.endsWith("-bin") ? trailers : headers).set(key, value);
      }
      call.sendMetadata(headers);
      if (ask.status !== 0) done(statusOf(ask));
      else if (!ask.hang) done(null, answersTo(ask)[0] ?? {}, trailers);
    },
    download(call) {
      obey(call.request, call);
      if (!call.request.hang) call.end();
    },
    upload(call, done) {
      let receivedBytes = 0;
      watch(call);
      call.on("data", (ask) => (receivedBytes += ask.payload.length)).on("end", () => done(null, { receivedBytes }));
    },
    chat(call) {
      watch(call);
      call.on("data", (ask) => obey(ask, call)).on("end", () => call.end());
    },
    ...overrides,
  });
  const port = await promisify(server.bindAsync).call(server, "127.0.0.1:0", ServerCredentials.createInsecure());
  onTestFinished(() => server.forceShutdown());
  return { port, server, cancellations: () => cancellations };
}
