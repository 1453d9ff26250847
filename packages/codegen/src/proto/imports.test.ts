import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, posix } from "node:path";
import { getOption } from "@bufbuild/protobuf";
import { afterEach, beforeEach, expect, test } from "vitest";
import { http } from "./gen/google/api/annotations_pb.js";
import { readProtos } from "./read-protos.js";
import { bufBuild, CORPUS, compile, context, memoryFile, protosIn } from "./testing/compile.js";

let root: string;
beforeEach(() => {
  root = mkdtempSync(join(tmpdir(), "dubbo ts "));
});
afterEach(() => rmSync(root, { recursive: true }));

function write(files: Record<string, string>) {
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(root, name)), { recursive: true });
    writeFileSync(join(root, name), text);
  }
}

/** Files as the command line gives them when each is named. */
function named(...names: string[]) {
  return protosIn(root)
    .filter(({ name }) => names.includes(name))
    .map((file) => ({ ...file, name: posix.basename(file.name) }));
}

function namesOf(inputs: ReturnType<typeof named>, importPath: string[] = []) {
  const importable = importPath.flatMap((folder) => protosIn(join(root, folder)));
  return readProtos(inputs, importable, context).files.map(({ descriptor }) => descriptor.proto.name);
}

test("an import is found beside its importer", () => {
  write({ "api/a.proto": 'import "b.proto";', "api/b.proto": "" });
  expect(namesOf(named("api/a.proto"))).toEqual(["b.proto", "a.proto"]);
});

test("the root is the folder above the importer that the import lies below", () => {
  write({ "api/shop/a.proto": 'import "common/b.proto";', "api/common/b.proto": "" });
  expect(namesOf(named("api/shop/a.proto"))).toEqual(["common/b.proto", "shop/a.proto"]);
});

test("folders that spell the package give the root, and outrank a nearer file", () => {
  write({
    "api/shop/v1/a.proto": 'package shop.v1; import "b.proto"; message A { optional Far far = 1; }',
    "api/shop/v1/b.proto": "message Near {}",
    "api/b.proto": "message Far {}",
  });
  expect(namesOf(named("api/shop/v1/a.proto"))).toEqual(["b.proto", "shop/v1/a.proto"]);
});

test("a file does not find itself when it imports a namesake", () => {
  write({ "shop/types.proto": 'import "types.proto";', "types.proto": "" });
  expect(namesOf(named("shop/types.proto"))).toEqual(["types.proto", "shop/types.proto"]);
});

test("the import path comes first, in its order, and names the inputs below it", () => {
  write({
    "api/x/a.proto": 'import "b.proto"; message A { optional First first = 1; }',
    "api/x/b.proto": "message Near {}",
    "one/b.proto": "message First {} service Unwanted {}",
    "two/b.proto": "message Second {}",
  });
  expect(namesOf(named("api/x/a.proto"), ["one", "two", "api"])).toEqual(["b.proto", "x/a.proto"]);
  expect(readProtos(named("api/x/a.proto"), protosIn(join(root, "one")), context).services).toEqual([]);
});

test("a file that is imported by two names, or through a link, is one file", () => {
  write({
    "p/a.proto": 'import "c.proto";',
    "b.proto": 'import "p/c.proto"; import "link/a.proto";',
    "p/c.proto": "message C {}",
  });
  const inputs = named("p/a.proto", "b.proto");
  symlinkSync(join(root, "p"), join(root, "link"), "junction");
  expect(namesOf(inputs)).toEqual(["p/c.proto", "link/a.proto", "b.proto"]);
});

test("the modules of a Maven project import from each other, and copies count once", () => {
  write({
    "api/src/main/proto/a.proto": 'import "base/b.proto"; service S {}',
    "base/src/main/proto/base/b.proto": "message B {}",
    "consumer/src/main/proto/a.proto": 'import "base/b.proto"; service S {}',
  });
  expect(namesOf(protosIn(root))).toEqual(["base/b.proto", "a.proto"]);
});

test("an import that fits two different inputs asks for -I", () => {
  write({ "a/a.proto": 'import "c.proto";', "x/c.proto": "message X {}", "y/c.proto": "message Y {}" });
  expect(() => namesOf(protosIn(root))).toThrow(/"c.proto" may be .*x.c.proto or .*y.c.proto; choose with -I/);
});

test("inputs with one base name get names of their own", () => {
  write({ "x/api.proto": "message X {}", "y/api.proto": "message Y {}" });
  expect(namesOf(named("x/api.proto", "y/api.proto"))).toEqual(["api.proto", "y/api.proto"]);
});

test("an import that climbs does not take the output out of its folder", () => {
  write({ "x/a.proto": 'import "../y/b.proto";', "y/b.proto": "" });
  expect(namesOf(named("x/a.proto"))).toEqual(["b.proto", "a.proto"]);
  expect(compile({ "../../c.proto": "" }).files[0]?.descriptor.proto.name).toBe("c.proto");
});

test("a copy of a well-known type gives way to the bundled one", () => {
  write({ "a.proto": 'import "google/protobuf/empty.proto";', "google/protobuf/empty.proto": "not even protobuf" });
  expect(namesOf(protosIn(root))).toEqual(["a.proto"]);
});

test("google.api.http needs no file, and a supplied one wins", () => {
  const text = `import "google/api/annotations.proto"; message A {}
    service S { rpc Get(A) returns (A) { option (google.api.http) = { get: "/a/{id}" response_body: "b" }; } }`;
  const api = compile({ "a.proto": text });
  expect(api.files.map(({ exported }) => exported)).toEqual([false, false, true]);
  const rules = api.services.flatMap(({ descriptor }) => descriptor.methods.map((method) => getOption(method, http)));
  expect(rules).toMatchObject([{ pattern: { case: "get", value: "/a/{id}" }, responseBody: "b" }]);
  const own = "package google.api; message HttpRule { optional string get = 2; }";
  expect(() => compile({ "a.proto": text, "google/api/http.proto": own })).toThrow('unknown field "response_body"');
});

test("a source can import from a descriptor set on the import path", () => {
  const source = memoryFile("a.proto", 'import "common/money.proto"; message A { optional common.Money m = 1; }');
  const api = readProtos([source], [memoryFile("deps.binpb", bufBuild(CORPUS))], context);
  expect(api.files.map(({ descriptor }) => descriptor.proto.name)).toEqual(["common/money.proto", "a.proto"]);
  expect(api.services).toEqual([]);
});
