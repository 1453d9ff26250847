import { once } from "node:events";
import { promisify } from "node:util";
import { fromBinary } from "@bufbuild/protobuf";
import { RpcError } from "@dubbo-ts/runtime";
import { compressionAlgorithms, Metadata, status } from "@grpc/grpc-js";
import { describe, expect, test } from "vitest";
import { StatusSchema } from "../../packages/runtime/src/transport/triple/gen/google/rpc/status_pb.js";
import { failureOf, gate } from "../app/fixture.js";
import { Probe } from "../gen/triple/index.js";
import { eventually } from "../harness/eventually.js";
import { clientCases } from "./client-cases.js";
import { GrpcProbe, grpcClient, serveWithGrpcJs } from "./grpc-js.js";
import { ANSWER_SIZES, ASK_SIZES, bytes, collect, consume, SPECIAL_MESSAGE, serveProbe } from "./probe.js";

const GZIP = { "grpc.default_compression_algorithm": compressionAlgorithms.gzip };

describe("our client and a @grpc/grpc-js server", () => {
  clientCases(serveWithGrpcJs);

  test("the server sees the deadline", async () => {
    const unary = (call, done) => done(null, { receivedBytes: call.getDeadline() - Date.now() });
    const { port } = await serveWithGrpcJs({}, { unary });
    const { receivedBytes } = await consume(Probe, port).unary({}, { timeoutMs: 600_000 });
    expect(receivedBytes).toBeGreaterThan(500_000);
    expect(receivedBytes).toBeLessThanOrEqual(600_000);
  });

  test("a request past the server's limit fails alone", async () => {
    const { port } = await serveWithGrpcJs({ "grpc.max_receive_message_length": 1000 });
    const probe = consume(Probe, port);
    const [large, small] = await Promise.all([failureOf(probe.unary({ payload: bytes(2 ** 21) })), probe.empty({})]);
    expect([large.code, small.$typeName]).toEqual(["resource_exhausted", "interop.Nothing"]);
  });
});

describe("a @grpc/grpc-js client and our server", () => {
  async function connect({ overrides, app, channel } = {}) {
    const { port, seen } = await serveProbe(overrides, app);
    const client = grpcClient(GrpcProbe, port, channel);
    const sawCancellation = () => eventually(() => expect(seen.cancellations).toBe(1));
    return { client, unary: promisify(client.unary).bind(client), sawCancellation };
  }

  function upload(client) {
    let call: unknown;
    const answer = new Promise((resolve, reject) => {
      call = client.upload((error, value) => (error ? reject(error) : resolve(value)));
    });
    return { call, answer };
  }

  const callPath = (client, path) =>
    failureOf(
      promisify(client.makeUnaryRequest).call(
        client,
        path,
        (b) => b,
        (b) => b,
        Buffer.alloc(0),
      ),
    );

  test("empty_unary", async () => {
    const { client } = await connect();
    expect(await promisify(client.empty).call(client, {})).toEqual({});
  });

  test.each([
    ["plain", {}],
    ["in gzip both ways", { app: { compression: "gzip" }, channel: GZIP }],
  ])("large_unary, %s", async (_name, setup) => {
    const { unary } = await connect(setup);
    const answer = await unary({ payload: bytes(271828), answerSizes: [314159] });
    expect([answer.receivedBytes, answer.payload.length]).toEqual([271828, 314159]);
  });

  test("client_streaming", async () => {
    const { call, answer } = upload((await connect()).client);
    for (const size of ASK_SIZES) call.write({ payload: bytes(size) });
    call.end();
    expect((await answer).receivedBytes).toBe(74922);
  });

  test("server_streaming", async () => {
    const { client } = await connect();
    const answers = await collect(client.download({ answerSizes: ANSWER_SIZES }));
    expect(answers.map(({ payload }) => payload.length)).toEqual(ANSWER_SIZES);
  });

  test("ping_pong", async () => {
    const call = (await connect()).client.chat();
    for (const [turn, size] of ASK_SIZES.entries()) {
      call.write({ payload: bytes(size), answerSizes: [ANSWER_SIZES[turn]] });
      const [answer] = await once(call, "data");
      expect([answer.receivedBytes, answer.payload.length]).toEqual([size, ANSWER_SIZES[turn]]);
    }
    call.end();
    expect(await once(call, "status")).toMatchObject([{ code: status.OK }]);
  });

  test("empty_stream", async () => {
    const { client } = await connect();
    expect(await collect(client.chat().end())).toEqual([]);
  });

  test("cancel_after_begin", async () => {
    // grpc-js ends its requests just before it resets the stream, so this provider does not answer their end.
    const aborted = gate();
    const hang = (_asks, { signal }) => once(signal, "abort").then(aborted.open);
    const { client } = await connect({ overrides: { upload: hang } });
    const { call, answer } = upload(client);
    await promisify(client.empty).call(client, {});
    call.cancel();
    expect(await failureOf(answer)).toMatchObject({ code: status.CANCELLED });
    await aborted.opened;
  });

  test("cancel_after_first_response", async () => {
    const { client, sawCancellation } = await connect();
    const call = client.download({ answerSizes: [9], hang: true });
    await once(call, "data");
    call.cancel();
    expect(await once(call, "error")).toMatchObject([{ code: status.CANCELLED }]);
    await sawCancellation();
  });

  test("timeout_on_sleeping_server", async () => {
    const { unary } = await connect();
    const failure = await failureOf(unary({ hang: true }, { deadline: Date.now() + 200 }));
    expect(failure).toMatchObject({ code: status.DEADLINE_EXCEEDED });
  });

  test("custom_metadata", async () => {
    const { client } = await connect();
    const sent = { "echo-text": "test value", "echo-bytes-bin": Buffer.from("ababab00", "hex") };
    const metadata = new Metadata();
    for (const [key, value] of Object.entries(sent)) metadata.set(key, value);
    const [{ metadata: trailers }] = await once(
      client.unary({}, metadata, () => {}),
      "status",
    );
    expect(trailers.getMap()).toEqual(sent);
  });

  test("status_code_and_message, special_status_message", async () => {
    const { client, unary } = await connect();
    const ask = { status: status.NOT_FOUND, statusMessage: SPECIAL_MESSAGE };
    for (const call of [() => unary(ask), () => collect(client.chat().end(ask))]) {
      expect(await failureOf(call())).toMatchObject({ code: status.NOT_FOUND, details: SPECIAL_MESSAGE });
    }
  });

  test("status details are a google.rpc.Status", async () => {
    const details = [{ typeUrl: "type.googleapis.com/x.Y", value: Uint8Array.of(8, 1) }];
    const fail = () => Promise.reject(new RpcError("aborted", "again", { details }));
    const { unary } = await connect({ overrides: { unary: fail } });
    const [encoded] = (await failureOf(unary({}))).metadata.get("grpc-status-details-bin");
    expect(fromBinary(StatusSchema, new Uint8Array(encoded))).toMatchObject({ code: 10, message: "again", details });
  });

  test("unimplemented_method, unimplemented_service", async () => {
    const { client } = await connect();
    expect(await callPath(client, "/interop.Probe/Missing")).toMatchObject({
      code: status.UNIMPLEMENTED,
      details: "service interop.Probe has no method Missing",
    });
    expect(await callPath(client, "/interop.Missing/Empty")).toMatchObject({
      code: status.UNIMPLEMENTED,
      details: "service interop.Missing is not provided here",
    });
  });
});
