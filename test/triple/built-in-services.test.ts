import { once } from "node:events";
import { createRequire } from "node:module";
import { promisify } from "node:util";
import { createFileRegistry, fromBinary } from "@bufbuild/protobuf";
import { FileDescriptorProtoSchema } from "@bufbuild/protobuf/wkt";
import { describe, expect, test } from "vitest";
import { Health } from "../../packages/runtime/src/transport/triple/gen/grpc/health/v1/health_dubbo.js";
import { ServerReflection } from "../../packages/runtime/src/transport/triple/gen/grpc/reflection/v1/reflection_dubbo.js";
import { ServerReflection as Alpha } from "../../packages/runtime/src/transport/triple/gen/grpc/reflection/v1alpha/reflection_dubbo.js";
import { failureOf, gate } from "../app/fixture.js";
import { Library, Probe } from "../gen/triple/index.js";
import { run } from "../harness/run.js";
import { grpcClient, loadProto } from "./grpc-js.js";
import { libraryImplementation, TOWN } from "./library.js";
import { collect, consume, serve, serveProbe } from "./probe.js";

const GrpcHealth = loadProto("../../proto/grpc/health/v1/health.proto").grpc.health.v1.Health;
const [SERVING, NOT_SERVING, SERVICE_UNKNOWN] = [1, 2, 3];

describe("health", () => {
  test("knows the server, and each service by name and by key", async () => {
    const client = grpcClient(GrpcHealth, (await serve([[Library, libraryImplementation, TOWN]])).port);
    const check = promisify(client.check).bind(client);
    for (const service of ["", "triple.Library", "town/triple.Library:2.0.0"]) {
      expect(await check({ service })).toEqual({ status: SERVING });
    }
    expect(await failureOf(check({ service: "other" }))).toMatchObject({ code: 5 });
    const watch = client.watch({ service: "other" }).on("error", () => {});
    expect(await once(watch, "data")).toEqual([{ status: SERVICE_UNKNOWN }]);
  });

  test("a watch hears of the drain, and does not hold it up", async () => {
    const { app, port } = await serveProbe({}, { drainTimeoutMs: 600_000 });
    const statuses = [];
    for await (const { status } of grpcClient(GrpcHealth, port).watch({ service: "interop.Probe" })) {
      if (statuses.push(status) === 1) void app.stop();
    }
    expect(statuses).toEqual([SERVING, NOT_SERVING]);
    await app.stop();
  });

  test("a health service of the app's own takes its place", async () => {
    const { port } = await serve([[Health, { check: () => ({ status: NOT_SERVING }), watch: () => [] }]]);
    expect((await consume(Health, port).check({})).status).toBe(NOT_SERVING);
  });
});

describe.each([ServerReflection, Alpha])("$name", (service) => {
  async function ask(kind: string, value: unknown, options = {}) {
    const reflection = consume(service, (await serveProbe({}, options)).port);
    const [response] = await collect(reflection.serverReflectionInfo([{ messageRequest: { case: kind, value } }]));
    expect(response.originalRequest.messageRequest.case).toBe(kind);
    return response.messageResponse.value;
  }

  test("lists the protobuf services", async () => {
    const names = (await ask("listServices", "")).service.map(({ name }) => name);
    expect(names).toEqual([Probe.name, Health.name, ServerReflection.name, Alpha.name]);
  });

  test.each([
    ["fileByFilename", Probe.proto.descriptor.file.proto.name],
    ["fileContainingSymbol", "interop.Probe"],
    ["fileContainingSymbol", "interop.Probe.Chat"],
    ["fileContainingSymbol", "interop.Ask.answer_sizes"],
  ])("answers %s %s", async (kind, name) => {
    const [file] = (await ask(kind, name)).fileDescriptorProto;
    const registry = createFileRegistry(fromBinary(FileDescriptorProtoSchema, file), () => undefined);
    expect(registry.getService("interop.Probe").methods).toHaveLength(5);
  });

  test("says what it does not know", async () => {
    expect(await ask("fileContainingSymbol", "interop.Probe.Missing")).toMatchObject({ errorCode: 5 });
    expect(await ask("fileContainingExtension", { containingType: "interop.Ask", extensionNumber: 9 })).toMatchObject({
      errorCode: 5,
    });
    expect(await ask("allExtensionNumbersOfType", "interop.Ask")).toMatchObject({ extensionNumber: [] });
  });

  test("can be turned off", async () => {
    const failure = await failureOf(ask("listServices", "", { server: { reflection: false } }));
    expect(failure).toMatchObject({ code: "unimplemented" });
  });

  test("an open stream does not hold up a drain", async () => {
    const { app, port } = await serveProbe({}, { drainTimeoutMs: 600_000 });
    async function* requests() {
      yield { messageRequest: { case: "listServices", value: "" } };
      await gate().opened;
    }
    const stops = [];
    for await (const _response of consume(service, port).serverReflectionInfo(requests())) stops.push(app.stop());
    expect(await Promise.all(stops)).toHaveLength(1);
  });
});

test.each(["grpc-v1", "grpc-v1alpha"])(
  "buf curl calls a service that it knows only by %s reflection",
  async (version) => {
    const { port } = await serveProbe();
    const printed = await run(process.execPath, [
      ...[createRequire(import.meta.url).resolve("@bufbuild/buf/bin/buf"), "curl", "--protocol", "grpc"],
      ...["--http2-prior-knowledge", "--reflect-protocol", version, "--data", '{"payload": "YWJj"}'],
      `http://127.0.0.1:${port}/interop.Probe/Unary`,
    ]);
    expect(JSON.parse(printed)).toEqual({ receivedBytes: 3 });
  },
);
