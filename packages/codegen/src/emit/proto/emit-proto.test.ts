import { execFileSync } from "node:child_process";
import { createRequire } from "node:module";
import { create, fromBinary, toBinary } from "@bufbuild/protobuf";
import {
  CodeGeneratorRequestSchema,
  CodeGeneratorResponseSchema,
  FileDescriptorSetSchema,
} from "@bufbuild/protobuf/wkt";
import { expect, test } from "vitest";
import type { ProtoApi } from "../../model/proto-api.js";
import { readProtos } from "../../proto/read-protos.js";
import { bufBuild, CORPUS, compile, context, protosIn } from "../../proto/testing/compile.js";
import { emitProto } from "./emit-proto.js";

const emit = (api: ProtoApi) => emitProto(api, { runtimeModule: "runtime", render: () => "" });
const codeOf = (text: string) => emit(compile({ "a.proto": text }))[0]?.code;

/** Without comments and blank lines. Imports are sorted, since their order means nothing. */
function statements(code: string): string[] {
  const lines = code
    .replace(/\/\*(?!@__PURE__)[\s\S]*?\*\/|^\/\/.*/gm, "")
    // The plugin is the last that runs on Node.js 20. Its library has one entry for all well-known types.
    .replace(/(?<=protobuf\/wkt)\/[^"]*/g, "")
    .replace('"new":', "new:")
    .split("\n")
    .filter((line) => line.trim() !== "");
  const isImport = (line: string) => line.startsWith("import ");
  return [...lines.filter(isImport).sort(), ...lines.filter((line) => !isImport(line))];
}

test("message files are those of protoc-gen-es, but for their comments", () => {
  const set = bufBuild(CORPUS);
  const request = create(CodeGeneratorRequestSchema, {
    fileToGenerate: protosIn(CORPUS).map(({ name }) => name),
    parameter: "target=ts,import_extension=js,erasable_syntax=true",
    protoFile: fromBinary(FileDescriptorSetSchema, set).file,
  });
  const plugin = createRequire(import.meta.url).resolve("@bufbuild/protoc-gen-es/bin/protoc-gen-es");
  const output = execFileSync(process.execPath, [plugin], { input: toBinary(CodeGeneratorRequestSchema, request) });
  const theirs = fromBinary(CodeGeneratorResponseSchema, output).file;
  const ours = emit(compile({ "corpus.binpb": set })).filter(({ path }) => path.endsWith("_pb.ts"));
  expect(ours).toHaveLength(request.fileToGenerate.length);
  expect(Object.fromEntries(ours.map(({ path, code }) => [path, statements(code)]))).toEqual(
    Object.fromEntries(theirs.map(({ name, content }) => [name, statements(content)])),
  );
});

test("the order of the inputs changes nothing", () => {
  const byPath = (api: ProtoApi) => Object.fromEntries(emit(api).map(({ path, code }) => [path, code]));
  const inputs = protosIn(CORPUS);
  expect(byPath(readProtos(inputs.toReversed(), [], context))).toEqual(byPath(readProtos(inputs, [], context)));
});

test("comments and deprecation are carried over", () => {
  const code = codeOf(`syntax = "proto3";
    /**
     * An order.
     */
    message A {
      // Before.
      int32 a = 1 [deprecated = true]; /* After. */
      int32 b = 2;
    }`);
  expect(code).toContain("/** An order. */\nexport type A");
  expect(code).toContain("  /**\n   * Before.\n   *\n   * After.\n   * @deprecated\n   */\n  a: number;\n  b: number;");
});

test("a comment cannot break out", () => {
  expect(codeOf("// */ one() /* \u2028 two() **//\nmessage A {}")).toContain(
    "/**\n * *\\/ one() /*\n * two() **\\//\n */\nexport type A",
  );
});

test.each([
  ["with spaces.proto", "with spaces_pb.ts"],
  ['a#b?c%"d.proto', "a_b_c__d_pb.ts"],
])("the file %s becomes %s", (name, path) => {
  expect(emit(compile({ [name]: "" })).map((module) => module.path)).toEqual([path]);
});

test.each([
  ['package a.b; option java_package = "com.acme";', "com.acme.S"],
  ["package a.b;", "a.b.S"],
  ["", "S"],
])("with `%s`, Dubbo's interface is %s", (head, javaInterface) => {
  expect(compile({ "a.proto": `${head} service S {}` }).services).toMatchObject([{ javaInterface }]);
});

test("methods get names that are distinct in any order, and never `then`", () => {
  for (const names of [
    ["Get", "get", "Then"],
    ["Then", "get", "Get"],
  ]) {
    const methods = names.map((name) => `rpc ${name}(A) returns (A);`).join("");
    const [service] = compile({ "a.proto": `message A {} service S { ${methods} }` }).services;
    expect(Object.fromEntries(service?.localNames ?? [])).toEqual({ get: "get", Get: "get$", Then: "then$" });
  }
});
