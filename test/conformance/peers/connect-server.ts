/** The server that the Connect suite tests: its ConformanceService, written against our public API alone. */
import { setTimeout as sleep } from "node:timers/promises";
import { create } from "@bufbuild/protobuf";
import { anyPack } from "@bufbuild/protobuf/wkt";
import { createApp, RpcError } from "@dubbo-ts/runtime";
import { RPC_ERROR_CODES } from "../../../packages/runtime/src/core/rpc-error.js";
import * as suite from "../../gen/conformance/index.js";
import { fromRunner, pem, toAttachments, toHeaders, toRunner } from "./runner-pipe.js";

const { ConformanceService, ConformancePayload_RequestInfoSchema: RequestInfoSchema } = suite;
const schemas = new Map(ConformanceService.methods.map(({ proto }) => [proto.input.typeName, proto.input]));
const pack = (request) => anyPack(schemas.get(request.$typeName), request);

/** Must be called as the call begins, when the time that is left is still about its timeout. */
function describer({ attachments, deadline, http }) {
  const timeoutMs = deadline === undefined ? undefined : BigInt(deadline - Date.now());
  const queryParams = [...(http?.request.query ?? [])].map(([name, value]) => ({ name, value: [value] }));
  const connectGetInfo = http?.request.method === "GET" ? { queryParams } : undefined;
  const requestHeaders = toHeaders(attachments);
  return (requests) =>
    create(RequestInfoSchema, { requestHeaders, timeoutMs, connectGetInfo, requests: requests.map(pack) });
}

function begin(definition, context) {
  Object.assign(context.responseAttachments, toAttachments(definition?.responseTrailers));
  if (definition !== undefined) context.sendHeaders(toAttachments(definition.responseHeaders));
}

function errorOf({ code, message = "", details }, requestInfo) {
  const all = requestInfo === undefined ? details : [...details, anyPack(RequestInfoSchema, requestInfo)];
  return new RpcError(RPC_ERROR_CODES[code - 1], message, { details: all });
}

const delay = (definition, { signal }) =>
  definition?.responseDelayMs && sleep(definition.responseDelayMs, 0, { signal });

async function answer(requests, context) {
  const describe = describer(context);
  const all = [];
  for await (const request of requests) all.push(request);
  const definition = all[0]?.responseDefinition;
  begin(definition, context);
  await delay(definition, context);
  const { response } = definition ?? {};
  if (response?.case === "error") throw errorOf(response.value, describe(all));
  return { payload: { data: response?.value, requestInfo: describe(all) } };
}

async function* stream(requests, context) {
  const describe = describer(context);
  let first: suite.BidiStreamRequest | undefined;
  let unanswered = [];
  let sent = 0;
  const respond = async () => {
    const requestInfo = sent === 0 || unanswered.length > 0 ? describe(unanswered) : undefined;
    unanswered = [];
    await delay(first.responseDefinition, context);
    return { payload: { data: first.responseDefinition.responseData[sent++], requestInfo } };
  };
  const remaining = () => (first?.responseDefinition?.responseData.length ?? 0) - sent;
  for await (const request of requests) {
    first ??= request;
    unanswered.push(request);
    if (!first.fullDuplex) continue;
    if (request === first) begin(first.responseDefinition, context);
    if (remaining() === 0) break;
    yield await respond();
  }
  if (!first?.fullDuplex) begin(first?.responseDefinition, context);
  while (remaining() > 0) yield await respond();
  const error = first?.responseDefinition?.error;
  if (error !== undefined) throw errorOf(error, sent === 0 ? describe(unanswered) : undefined);
}

const { value: wanted } = await fromRunner(suite.ServerCompatRequestSchema).next();
const { useTls, serverCreds, clientTlsCert, messageReceiveLimit } = wanted;
const ca = clientTlsCert.length > 0 ? pem(clientTlsCert) : undefined;
const app = createApp({
  name: "conformance",
  server: {
    host: "127.0.0.1",
    port: 0,
    tls: useTls ? { cert: pem(serverCreds.cert), key: pem(serverCreds.key), ca } : undefined,
  },
  compression: "gzip",
  limits: { receiveMessageBytes: messageReceiveLimit || undefined },
});
app.provide(ConformanceService, {
  unary: (request, context) => answer([request], context),
  idempotentUnary: (request, context) => answer([request], context),
  clientStream: answer,
  serverStream: (request, context) => stream([request], context),
  bidiStream: stream,
  unimplemented: () => Promise.reject(new RpcError("unimplemented", "the suite asks for this")),
});
await app.start();
toRunner(suite.ServerCompatResponseSchema, { ...app.address, pemCert: useTls ? serverCreds.cert : undefined });
