/** gRPC's interop services, built from the descriptors that grpc-go holds, and our implementation of them. */
import { readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { create, createFileRegistry, fromBinary, toBinary } from "@bufbuild/protobuf";
import { FileDescriptorSetSchema } from "@bufbuild/protobuf/wkt";
import { RpcError } from "@dubbo-ts/runtime";
import { defineProtoService } from "@dubbo-ts/runtime/codegen-v1";
import { RPC_ERROR_CODES } from "../../../packages/runtime/src/core/rpc-error.js";
import { INTEROP_SCHEMA } from "../tools.js";

const registry = createFileRegistry(fromBinary(FileDescriptorSetSchema, readFileSync(INTEROP_SCHEMA)));
const service = (name: string) => defineProtoService(registry.getService(name), { javaInterface: name });

export const TestService = service("grpc.testing.TestService");
export const UnimplementedService = service("grpc.testing.UnimplementedService");
export const OpenRcaService = service("xds.service.orca.v3.OpenRcaService");
export const LoadReportSchema = registry.getMessage("xds.data.orca.v3.OrcaLoadReport");

export const INITIAL = "x-grpc-test-echo-initial";
export const TRAILING = "x-grpc-test-echo-trailing";
export const LOAD_REPORT = "endpoint-load-metrics";

export const payload = (size: number) => ({ body: new Uint8Array(size) });

const loadOf = ({ cpuUtilization, memoryUtilization, requestCost, utilization }) =>
  create(LoadReportSchema, { cpuUtilization, memUtilization: memoryUtilization, requestCost, utilization });

function echoMetadata({ attachments, responseAttachments, sendHeaders }) {
  if (INITIAL in attachments) sendHeaders({ [INITIAL]: attachments[INITIAL] });
  if (TRAILING in attachments) responseAttachments[TRAILING] = attachments[TRAILING];
}

function echoStatus({ responseStatus: status }) {
  if (status?.code) throw new RpcError(RPC_ERROR_CODES[status.code - 1], status.message);
}

async function* respond({ responseParameters }, { signal }) {
  for (const { size, intervalUs } of responseParameters) {
    if (intervalUs > 0) await sleep(intervalUs / 1000, 0, { signal });
    yield { payload: payload(size) };
  }
}

/** The arguments of each `provide`. */
export function interopServices() {
  let load = {};
  const unimplemented = () => Promise.reject(new RpcError("unimplemented", "the suite asks for this"));
  const testService = {
    ...Object.fromEntries(TestService.methods.map(({ localName }) => [localName, unimplemented])),
    emptyCall: () => ({}),
    unaryCall(request, context) {
      echoMetadata(context);
      echoStatus(request);
      const report = request.orcaPerQueryReport;
      if (report) context.responseAttachments[LOAD_REPORT] = toBinary(LoadReportSchema, loadOf(report));
      return { payload: payload(request.responseSize), serverId: request.fillServerId ? "dubbo-ts" : "" };
    },
    streamingOutputCall: respond,
    async streamingInputCall(requests) {
      let aggregatedPayloadSize = 0;
      for await (const request of requests) aggregatedPayloadSize += request.payload.body.length;
      return { aggregatedPayloadSize };
    },
    async *fullDuplexCall(requests, context) {
      echoMetadata(context);
      for await (const request of requests) {
        echoStatus(request);
        if (request.orcaOobReport) load = loadOf(request.orcaOobReport);
        yield* respond(request, context);
      }
    },
  };
  async function* streamCoreMetrics(_request, { signal }) {
    for (;;) yield await sleep(50, undefined, { signal }).then(() => load);
  }
  return [
    [TestService, testService],
    [OpenRcaService, { streamCoreMetrics }],
  ];
}
