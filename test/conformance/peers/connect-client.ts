/** The client that the Connect suite tests. It makes the calls that the runner describes, through our public API alone. */
import { setTimeout as sleep } from "node:timers/promises";
import { anyUnpack } from "@bufbuild/protobuf/wkt";
import { createApp } from "@dubbo-ts/runtime";
import { RPC_ERROR_CODES } from "../../../packages/runtime/src/core/rpc-error.js";
import * as suite from "../../gen/conformance/index.js";
import { fromRunner, pem, toAttachments, toHeaders, toRunner } from "./runner-pipe.js";

const { ConformanceService, Compression, StreamType } = suite;
const COMPRESSIONS = { [Compression.GZIP]: "gzip", [Compression.DEFLATE]: "deflate" };
const apps = new Map();

function clientFor({ host, port, serverTlsCert, clientTlsCreds, messageReceiveLimit }) {
  const key = `${host}:${port} ${messageReceiveLimit}`;
  if (!apps.has(key)) {
    const identity = clientTlsCreds && { cert: pem(clientTlsCreds.cert), key: pem(clientTlsCreds.key) };
    const app = createApp({
      name: "conformance",
      connectTimeoutMs: 15_000,
      tls: serverTlsCert.length > 0 && { ca: pem(serverTlsCert), ...identity },
      limits: { receiveMessageBytes: messageReceiveLimit || undefined },
    });
    const client = app.consume(ConformanceService, { url: `tri://${host}:${port}`, retries: 0 });
    // Connecting first keeps the handshake out of the deadlines that the suite checks.
    apps.set(key, { app, client: app.start().then(() => client) });
  }
  return apps.get(key).client;
}

async function perform(plan) {
  const client = await clientFor(plan);
  const { localName, kind, proto } = ConformanceService.methods.find(({ name }) => name === plan.method);
  const messages = plan.requestMessages.map((message) => anyUnpack(message, proto.input));
  const timing =
    plan.cancel && (plan.cancel.cancelTiming.case ? plan.cancel.cancelTiming : { case: "afterCloseSendMs" });
  const canceller = new AbortController();
  const result = { payloads: [] };
  let answered = () => {};

  function closeSend() {
    if (timing?.case === "beforeCloseSend") canceller.abort();
    if (timing?.case === "afterCloseSendMs") setTimeout(() => canceller.abort(), timing.value);
  }
  async function* requests() {
    for (const [index, message] of messages.entries()) {
      if (plan.requestDelayMs > 0) await sleep(plan.requestDelayMs);
      yield message;
      if (plan.streamType !== StreamType.FULL_DUPLEX_BIDI_STREAM || result.payloads.length > index) continue;
      await new Promise((resolve) => {
        answered = resolve;
      });
    }
    closeSend();
  }
  function receive({ payload }) {
    result.payloads.push(payload ?? {});
    if (timing?.case === "afterNumResponses" && result.payloads.length === timing.value) canceller.abort();
    answered();
  }

  const streamsRequests = kind === "client_streaming" || kind === "bidi_streaming";
  try {
    const call = client[localName](streamsRequests ? requests() : messages[0], {
      attachments: toAttachments(plan.requestHeaders),
      timeoutMs: plan.timeoutMs ?? Number.POSITIVE_INFINITY,
      compression: COMPRESSIONS[plan.compression],
      signal: canceller.signal,
      onHeaders: (headers) => Object.assign(result, { responseHeaders: toHeaders(headers) }),
      onTrailers: (trailers) => Object.assign(result, { responseTrailers: toHeaders(trailers) }),
    });
    if (!streamsRequests) closeSend();
    if (call instanceof Promise) receive(await call);
    else for await (const response of call) receive(response);
  } catch (error) {
    if (error.name !== "RpcError") throw error;
    const { code, peerMessage, message, details } = error;
    result.error = { code: RPC_ERROR_CODES.indexOf(code) + 1, message: peerMessage ?? message, details };
  }
  return result;
}

// The runner hands over hundreds of cases at once, and some of them measure time.
const plans = fromRunner(suite.ClientCompatRequestSchema);
async function worker() {
  for await (const plan of plans) {
    const result = await perform(plan).then(
      (value) => ({ case: "response", value }),
      (error) => ({ case: "error", value: { message: error.stack } }),
    );
    toRunner(suite.ClientCompatResponseSchema, { testName: plan.testName, result });
  }
}
await Promise.all(Array.from({ length: 16 }, worker));
await Promise.all([...apps.values()].map(({ app }) => app.stop()));
