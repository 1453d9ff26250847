import { PassThrough } from "node:stream";
import { expect, test } from "vitest";
import { failureOf } from "../app/fixture.js";
import { Probe } from "../gen/triple/index.js";
import { eventually } from "../harness/eventually.js";
import { ANSWER_SIZES, ASK_SIZES, bytes, collect, consume, SPECIAL_MESSAGE } from "./probe.js";

export interface ProbeProvider {
  readonly port: number;
  /** How many streams it has seen cancelled. */
  cancellations(): Promise<number> | number;
}

const sizesOf = (answers) => answers.map(({ payload }) => payload.length);

/** gRPC's interoperability cases, run by our client. `quirks` says where the provider departs from gRPC. */
export function clientCases(start: () => ProbeProvider | Promise<ProbeProvider>, quirks = {}) {
  const { statusMessage = SPECIAL_MESSAGE, missingMethodCode = "unimplemented" } = quirks;

  async function connect(options = {}, service = Probe) {
    const provider = await start();
    const before = await provider.cancellations();
    const sawCancellation = () =>
      eventually(async () => expect(await provider.cancellations()).toBeGreaterThan(before));
    return { probe: consume(service, provider.port, options), sawCancellation };
  }

  test("empty_unary", async () => {
    const { probe } = await connect();
    expect(await probe.empty({})).toEqual({ $typeName: "interop.Nothing" });
  });

  test.each(["identity", "gzip"])("large_unary, sent as %s", async (compression) => {
    const { probe } = await connect({ compression });
    const answer = await probe.unary({ payload: bytes(271828), answerSizes: [314159] });
    expect([answer.receivedBytes, answer.payload.length]).toEqual([271828, 314159]);
  });

  test.each(["identity", "gzip"])("client_streaming, sent as %s", async (compression) => {
    const { probe } = await connect({ compression });
    const answer = await probe.upload(ASK_SIZES.map((size) => ({ payload: bytes(size) })));
    expect(answer.receivedBytes).toBe(74922);
  });

  test("server_streaming", async () => {
    const { probe } = await connect();
    expect(sizesOf(await collect(probe.download({ answerSizes: ANSWER_SIZES })))).toEqual(ANSWER_SIZES);
  });

  test("ping_pong", async () => {
    const { probe } = await connect();
    const asks = new PassThrough({ objectMode: true });
    const answers = probe.chat(asks)[Symbol.asyncIterator]();
    for (const [turn, size] of ASK_SIZES.entries()) {
      asks.write({ payload: bytes(size), answerSizes: [ANSWER_SIZES[turn]] });
      const { value } = await answers.next();
      expect([value.receivedBytes, value.payload.length]).toEqual([size, ANSWER_SIZES[turn]]);
    }
    asks.end();
    expect((await answers.next()).done).toBe(true);
  });

  test("empty_stream", async () => {
    const { probe } = await connect();
    expect(await collect(probe.chat([]))).toEqual([]);
  });

  test("cancel_after_begin", async () => {
    const { probe, sawCancellation } = await connect();
    const controller = new AbortController();
    async function* asks() {
      // The provider has the stream once it has answered a later call on the same connection.
      yield {};
      await probe.empty({});
      controller.abort();
    }
    expect(await failureOf(probe.upload(asks(), { signal: controller.signal }))).toMatchObject({ code: "canceled" });
    await sawCancellation();
  });

  test("cancel_after_first_response", async () => {
    const { probe, sawCancellation } = await connect();
    const asks = new PassThrough({ objectMode: true });
    asks.write({ answerSizes: [9] });
    for await (const answer of probe.chat(asks)) {
      expect(answer.payload).toHaveLength(9);
      break;
    }
    await sawCancellation();
  });

  test("timeout_on_sleeping_server", async () => {
    const { probe } = await connect();
    await probe.empty({});
    const expired = { code: "deadline_exceeded" };
    expect(await failureOf(probe.unary({ hang: true }, { timeoutMs: 100 }))).toMatchObject(expired);
    expect(await failureOf(collect(probe.download({ hang: true }, { timeoutMs: 100 })))).toMatchObject(expired);
  });

  test("custom_metadata", async () => {
    const { probe } = await connect();
    const attachments = { "echo-text": "test value", "echo-bytes": Uint8Array.of(0xab, 0xab, 0xab, 0) };
    let echoed: unknown;
    await probe.unary({}, { attachments, onAttachments: (received) => (echoed = received) });
    expect(echoed).toMatchObject(attachments);
  });

  test("status_code_and_message, special_status_message", async () => {
    const { probe } = await connect();
    const ask = { answerSizes: [1], status: 5, statusMessage };
    const received = [];
    const chat = async () => {
      for await (const answer of probe.chat([ask])) received.push(answer);
    };
    for (const failure of [await failureOf(probe.unary(ask)), await failureOf(chat())]) {
      expect(failure).toMatchObject({
        name: "RpcError",
        code: "not_found",
        message: expect.stringContaining(statusMessage),
      });
    }
    expect(sizesOf(received)).toEqual([1]);
  });

  test("unimplemented_service", async () => {
    const { probe } = await connect({}, { ...Probe, name: "interop.Missing", proto: undefined });
    expect(await failureOf(probe.empty({}))).toMatchObject({ code: "unimplemented" });
  });

  test("unimplemented_method", async () => {
    const { probe } = await connect(
      {},
      { ...Probe, methods: Probe.methods.map((method) => ({ ...method, name: "Missing" })) },
    );
    expect(await failureOf(probe.empty({}))).toMatchObject({ code: missingMethodCode });
  });
}
