/** gRPC's interoperability cases that need no cloud, with grpc-go on the other side. */
import { spawn } from "node:child_process";
import { once } from "node:events";
import { PassThrough } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import { fromBinary } from "@bufbuild/protobuf";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { failureOf } from "../app/fixture.js";
import { run } from "../harness/run.js";
import { ANSWER_SIZES, ASK_SIZES, collect, consume, SPECIAL_MESSAGE, serve } from "../triple/probe.js";
import * as interop from "./peers/interop-service.js";
import { tool } from "./tools.js";

const { payload, TestService, INITIAL, TRAILING } = interop;

describe("grpc-go calls us", () => {
  const ORCA = '--service_config_json={"loadBalancingConfig":[{"test_backend_metrics_load_balancer":{}}]}';
  const SOAK = ["--soak_per_iteration_max_acceptable_latency_ms=10000", "--soak_overall_timeout_seconds=50"];

  test.each([
    ...["empty_unary", "large_unary", "client_streaming", "server_streaming", "ping_pong", "empty_stream"],
    ...["timeout_on_sleeping_server", "cancel_after_begin", "cancel_after_first_response", "custom_metadata"],
    ...["status_code_and_message", "special_status_message", "unimplemented_method", "unimplemented_service"],
    ...["pick_first_unary", "rpc_soak", "channel_soak", "orca_per_rpc", "orca_oob"],
  ])("%s", async (name) => {
    const { port } = await serve(interop.interopServices());
    const address = ["--server_host=127.0.0.1", `--server_port=${port}`];
    const more = name.startsWith("orca") ? [ORCA] : SOAK;
    await expect(run(tool("client"), [...address, `--test_case=${name}`, ...more])).resolves.toBeTypeOf("string");
  });
});

describe("we call grpc-go", () => {
  let server: ReturnType<typeof spawn>;
  let port: number;
  beforeAll(async () => {
    server = spawn(tool("interop"), { stdio: ["pipe", "pipe", "inherit"] });
    port = Number(await once(server.stdout, "data"));
  });
  afterAll(() => void server?.stdin.end());

  const client = (service = TestService) => consume(service, port);
  const sizeOf = (response) => response.payload.body.length;
  const LARGE = { responseSize: 314_159, payload: payload(271_828) };
  const asking = (size) => ({ responseParameters: [{ size }], payload: payload(1) });
  const LOAD = { cpuUtilization: 0.821, utilization: { util: 0.30499 } };

  /** A stream both ways, a message at a time. */
  function duplex(options = {}) {
    const requests = new PassThrough({ objectMode: true });
    const responses = client().fullDuplexCall(requests, options)[Symbol.asyncIterator]();
    const ask = async (request) => requests.write(request) && (await responses.next()).value;
    return { requests, responses, ask };
  }

  test("empty_unary", async () => {
    expect(await client().emptyCall({})).toEqual({ $typeName: "grpc.testing.Empty" });
  });

  test.each(["identity", "gzip"])("large_unary, sent as %s", async (compression) => {
    expect(sizeOf(await client().unaryCall(LARGE, { compression }))).toBe(LARGE.responseSize);
  });

  test.each(["identity", "gzip"])("client_streaming, sent as %s", async (compression) => {
    const requests = ASK_SIZES.map((size) => ({ payload: payload(size) }));
    expect((await client().streamingInputCall(requests, { compression })).aggregatedPayloadSize).toBe(74_922);
  });

  test.each(["identity", "gzip"])("server_streaming, sent as %s", async (compression) => {
    const request = { responseParameters: ANSWER_SIZES.map((size) => ({ size })) };
    expect((await collect(client().streamingOutputCall(request, { compression }))).map(sizeOf)).toEqual(ANSWER_SIZES);
  });

  test("ping_pong", async () => {
    const { requests, responses, ask } = duplex();
    for (const size of ANSWER_SIZES) expect(sizeOf(await ask(asking(size)))).toBe(size);
    requests.end();
    expect((await responses.next()).done).toBe(true);
  });

  test("a stream stays open through more quiet heartbeats than grpc-go allows pings", async () => {
    const heartbeatMs = 500;
    async function* requests() {
      yield asking(1);
      await sleep(12 * heartbeatMs);
      yield asking(2);
    }
    const responses = consume(TestService, port, { heartbeatMs }).fullDuplexCall(requests());
    expect((await collect(responses)).map(sizeOf)).toEqual([1, 2]);
  });

  test("empty_stream", async () => {
    expect(await collect(client().fullDuplexCall([]))).toEqual([]);
  });

  test("timeout_on_sleeping_server", async () => {
    expect((await failureOf(duplex({ timeoutMs: 1 }).ask({ payload: payload(27_182) }))).code).toBe(
      "deadline_exceeded",
    );
  });

  test("cancel_after_begin", async () => {
    const canceller = new AbortController();
    const call = client().streamingInputCall(new PassThrough({ objectMode: true }), { signal: canceller.signal });
    canceller.abort();
    expect((await failureOf(call)).code).toBe("canceled");
  });

  test("cancel_after_first_response", async () => {
    const canceller = new AbortController();
    const { responses, ask } = duplex({ signal: canceller.signal });
    await ask(asking(31_415));
    canceller.abort();
    expect((await failureOf(responses.next())).code).toBe("canceled");
  });

  test("custom_metadata", async () => {
    const [headers, trailers] = [{ [INITIAL]: "first" }, { [TRAILING]: Uint8Array.of(0xab, 0xab, 0xab) }];
    const heard = [];
    const hear = (part) => heard.push(part);
    const options = { attachments: { ...headers, ...trailers }, onHeaders: hear, onTrailers: hear };
    await client().unaryCall(LARGE, options);
    await collect(client().fullDuplexCall([asking(1)], options));
    expect(heard).toMatchObject([headers, trailers, headers, trailers]);
  });

  test.each([
    ["status_code_and_message", "test status message"],
    ["special_status_message", SPECIAL_MESSAGE],
  ])("%s", async (_name, message) => {
    const request = { responseStatus: { code: 2, message } };
    for (const call of [() => client().unaryCall(request), () => collect(client().fullDuplexCall([request]))]) {
      const { code, peerMessage } = await failureOf(call());
      expect([code, peerMessage]).toEqual(["unknown", message]);
    }
  });

  test.each([
    ["unimplemented_method", TestService],
    ["unimplemented_service", interop.UnimplementedService],
  ])("%s", async (_name, service) => {
    expect((await failureOf(client(service).unimplementedCall({}))).code).toBe("unimplemented");
  });

  test.each(["rpc_soak", "channel_soak"])("%s", async (name) => {
    const shared = client();
    for (let round = 0; round < 10; round++) {
      expect(sizeOf(await (name === "rpc_soak" ? shared : client()).unaryCall(LARGE))).toBe(LARGE.responseSize);
    }
  });

  test("concurrent_large_unary", async () => {
    const shared = client();
    const responses = await Promise.all(Array.from({ length: 200 }, () => shared.unaryCall(LARGE).then(sizeOf)));
    expect(new Set(responses)).toEqual(new Set([LARGE.responseSize]));
  });

  test("orca_per_rpc", async () => {
    let report: Uint8Array;
    await client().unaryCall(
      { orcaPerQueryReport: LOAD },
      { onTrailers: (all) => (report = all[interop.LOAD_REPORT]) },
    );
    expect(fromBinary(interop.LoadReportSchema, report)).toMatchObject(LOAD);
  });

  test("orca_oob", async () => {
    await duplex().ask({ ...asking(1), orcaOobReport: LOAD });
    const reports = client(interop.OpenRcaService).streamCoreMetrics({})[Symbol.asyncIterator]();
    expect((await reports.next()).value).toMatchObject(LOAD);
    await reports.return();
  });
});
