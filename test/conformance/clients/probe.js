/** The project's probe.proto as protobuf-es 1 describes it, and one round of calls that any client can make. */
import { MethodIdempotency, MethodKind, proto3, ScalarType } from "@bufbuild/protobuf";

const scalar = (no, name, T, more) => ({ no, name, kind: "scalar", T, ...more });

export const Ask = proto3.makeMessageType("interop.Ask", [
  scalar(1, "payload", ScalarType.BYTES),
  scalar(2, "answer_sizes", ScalarType.INT32, { repeated: true }),
  scalar(3, "status", ScalarType.INT32),
  scalar(4, "status_message", ScalarType.STRING),
  scalar(5, "hang", ScalarType.BOOL),
]);

export const Answer = proto3.makeMessageType("interop.Answer", [
  scalar(1, "payload", ScalarType.BYTES),
  scalar(2, "received_bytes", ScalarType.INT32),
]);

const method = (name, kind, more) => ({ name, kind, I: Ask, O: Answer, ...more });

export const Probe = {
  typeName: "interop.Probe",
  methods: {
    unary: method("Unary", MethodKind.Unary, { idempotency: MethodIdempotency.NoSideEffects }),
    download: method("Download", MethodKind.ServerStreaming),
  },
};

export const FAILURE = { status: 5, statusMessage: "无 1+1 = 100%" };

/** Returns what it saw as plain data, so that it can leave a page. */
export async function exercise(client) {
  const seen = { streamed: [] };
  const outcome = (error) => ({ code: error.code, message: error.rawMessage });
  const answer = await client.unary(
    { payload: new Uint8Array(3000), answerSizes: [2000] },
    {
      timeoutMs: 30_000,
      headers: { echo: "back" },
      onHeader: (headers) => Object.assign(seen, { header: headers.get("served-by") }),
      onTrailer: (trailers) => Object.assign(seen, { trailer: trailers.get("echo") }),
    },
  );
  seen.unary = [answer.receivedBytes, answer.payload.length];
  seen.unaryFailure = await client.unary(FAILURE).catch(outcome);
  for await (const { payload } of client.download({ answerSizes: [1, 70_000, 3] })) seen.streamed.push(payload.length);
  try {
    for await (const _ of client.download({ answerSizes: [1], ...FAILURE })) seen.beforeFailure = true;
  } catch (error) {
    seen.streamFailure = outcome(error);
  }
  // This stream never ends, so its message arrives only if nothing on the way buffers it.
  const leaving = new AbortController();
  const endless = client.download({ answerSizes: [7], hang: true }, { signal: leaving.signal })[Symbol.asyncIterator]();
  seen.live = (await endless.next()).value.payload.length;
  leaving.abort();
  await endless.next().catch(() => {});
  return seen;
}
