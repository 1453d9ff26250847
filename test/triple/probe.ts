import { once } from "node:events";
import { RpcError } from "@dubbo-ts/runtime";
import { RPC_ERROR_CODES } from "../../packages/runtime/src/core/rpc-error.js";
import { testApp } from "../app/fixture.js";
import { Probe, type ProbeServer } from "../gen/triple/index.js";

/** The message of gRPC's `special_status_message` case, with the characters that Java treats specially. */
export const SPECIAL_MESSAGE = "\t\ntest with whitespace\r\nand Unicode BMP ☺ and non-BMP 😈, 1+1 = 100%\t\n";
export const ASK_SIZES = [27182, 8, 1828, 45904];
export const ANSWER_SIZES = [31415, 9, 2653, 58979];

export const bytes = (size: number) => new Uint8Array(size);
export const forever = () => new Promise<never>(() => {});

export async function collect(stream) {
  const messages = [];
  for await (const message of stream) messages.push(message);
  return messages;
}

/** Does what probe.proto describes, and counts the calls whose signal aborted. */
export function probeImplementation() {
  const seen = { cancellations: 0 };
  const watch = ({ signal }) => signal.addEventListener("abort", () => seen.cancellations++);
  async function* obey(ask, { signal }) {
    for (const size of ask.answerSizes) yield { payload: bytes(size), receivedBytes: ask.payload.length };
    if (ask.status !== 0) throw new RpcError(RPC_ERROR_CODES[ask.status - 1], ask.statusMessage);
    if (ask.hang) await once(signal, "abort");
  }
  const implementation: ProbeServer = {
    empty: () => ({}),
    async unary(ask, context) {
      watch(context);
      for (const [key, value] of Object.entries(context.attachments)) {
        if (/^echo/i.test(key)) context.responseAttachments[key] = value;
      }
      const [answer = { receivedBytes: ask.payload.length }] = await collect(obey(ask, context));
      return answer;
    },
    download(ask, context) {
      watch(context);
      return obey(ask, context);
    },
    async upload(asks, context) {
      watch(context);
      return { receivedBytes: (await collect(asks)).reduce((sum, { payload }) => sum + payload.length, 0) };
    },
    async *chat(asks, context) {
      watch(context);
      for await (const ask of asks) yield* obey(ask, context);
    },
  };
  return { implementation, seen };
}

/** Starts an app on loopback, until the test ends. Each entry holds the arguments of one `provide`. */
export async function serve(services, options = {}) {
  const app = testApp({ ...options, server: { host: "127.0.0.1", port: 0, ...options.server } });
  for (const provided of services) app.provide(...provided);
  await app.start();
  return { app, port: app.address.port };
}

export async function serveProbe(overrides: Partial<ProbeServer> = {}, options = {}) {
  const { implementation, seen } = probeImplementation();
  return { ...(await serve([[Probe, { ...implementation, ...overrides }]], options)), seen };
}

export function consume(service, port: number, options = {}, consumeOptions = {}) {
  return testApp({ connectTimeoutMs: 20_000, ...options }).consume(service, {
    url: `tri://127.0.0.1:${port}`,
    retries: 0,
    ...consumeOptions,
  });
}

/** A provider, and a client of it with default options. */
export async function probePair(overrides: Partial<ProbeServer> = {}, options = {}) {
  const provider = await serveProbe(overrides, options);
  return { ...provider, probe: consume(Probe, provider.port) };
}
