/** Runs in the browser. */
import { createPromiseClient as dubboClient } from "@apachedubbo/dubbo";
import * as dubbo from "@apachedubbo/dubbo-web";
import { createPromiseClient as connectClient } from "@connectrpc/connect";
import * as connect from "@connectrpc/connect-web";
import grpcWeb from "grpc-web";
import { Answer, Ask, exercise, Probe } from "./probe.js";

/** Google's client, the only one that speaks the text form, in the shape of the others. */
function googleClient({ baseUrl }) {
  const base = new grpcWeb.GrpcWebClientBase({ format: "text" });
  const error = ({ code, message }) => ({ code, rawMessage: message });
  const start = (how, name, type, ask, headers, ...more) => {
    const path = `/${Probe.typeName}/${name}`;
    const [write, read] = [(message) => message.toBinary(), (bytes) => Answer.fromBinary(bytes)];
    const descriptor = new grpcWeb.MethodDescriptor(path, type, Ask, Answer, write, read);
    return base[how](baseUrl + path, new Ask(ask), headers ?? {}, descriptor, ...more);
  };
  return {
    unary: (ask, { headers, onHeader, onTrailer } = {}) =>
      new Promise((resolve, reject) => {
        const settle = (failure, answer) => (failure ? reject(error(failure)) : resolve(answer));
        start("rpcCall", "Unary", "unary", ask, headers, settle)
          .on("metadata", (metadata) => onHeader?.(new Map(Object.entries(metadata))))
          .on("status", ({ metadata }) => onTrailer?.(new Map(Object.entries(metadata))));
      }),
    async *download(ask, { signal } = {}) {
      const call = start("serverStreaming", "Download", "server_streaming", ask);
      const events = new ReadableStream({
        start(queue) {
          call.on("data", (answer) => queue.enqueue({ answer }));
          call.on("error", (failure) => queue.enqueue({ failure }));
          call.on("end", () => queue.enqueue({}));
          signal?.addEventListener("abort", () => queue.enqueue({ answer: void call.cancel() }));
        },
      });
      for await (const { answer, failure } of events) {
        if (failure !== undefined) throw error(failure);
        if (answer === undefined) return;
        yield answer;
      }
    },
  };
}

const CLIENTS = {
  "dubbo-web": (options) => dubboClient(Probe, dubbo.createDubboTransport(options)),
  "dubbo-web as gRPC-Web": (options) => dubboClient(Probe, dubbo.createGrpcWebTransport(options)),
  "connect-web": (options) => connectClient(Probe, connect.createConnectTransport(options)),
  "connect-web as gRPC-Web": (options) => connectClient(Probe, connect.createGrpcWebTransport(options)),
  "grpc-web in text": googleClient,
};

globalThis.exercise = (name, baseUrl) => exercise(CLIENTS[name]({ baseUrl }));
