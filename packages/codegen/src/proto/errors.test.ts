import { create, toBinary } from "@bufbuild/protobuf";
import { FileDescriptorSetSchema } from "@bufbuild/protobuf/wkt";
import { expect, test } from "vitest";
import { readProtos } from "./read-protos.js";
import { BAD_FILES } from "./testing/bad-files.js";
import { compile, context, memoryFile } from "./testing/compile.js";

test("an error shows the file, the line, the column and the line itself", () => {
  expect(() => compile({ "api/a.proto": 'syntax = "proto3";\nmessage A {\n  Mony price = 1;\n}' })).toThrow(
    "api/a.proto:3:3: unknown type Mony\n    Mony price = 1;\n    ^",
  );
});

test.each(BAD_FILES)("%s", (message, marked) => {
  const before = marked.slice(0, marked.indexOf("»")).split("\n");
  const place = `a.proto:${before.length}:${(before.at(-1)?.length ?? 0) + 1}`;
  expect(() => compile({ "a.proto": marked.replace("»", "") })).toThrow(`${place}: ${message}`);
});

test("a type from a file that is not imported names the import to add", () => {
  const files = { "a.proto": "message A { optional p.B b = 1; }", "b.proto": "package p; message B {}" };
  expect(() => compile(files)).toThrow('a.proto:1:22: unknown type p.B; import "b.proto", which declares it');
});

test("an import's own imports are seen only if they are public", () => {
  const files = (modifier: string) => ({
    "a.proto": 'import "b.proto"; message A { optional C c = 1; }',
    "b.proto": `import ${modifier} "c.proto";`,
    "c.proto": "message C {}",
  });
  expect(() => compile(files(""))).toThrow("unknown type C");
  expect(compile(files("public")).files.at(-1)?.descriptor.messages[0]?.fields[0]?.message?.typeName).toBe("C");
});

test("a cycle of imports is listed", () => {
  expect(() => compile({ "a.proto": 'import "b.proto";', "b.proto": '\nimport "a.proto";' })).toThrow(
    "b.proto:2:8: the imports form a cycle: a.proto -> b.proto -> a.proto",
  );
});

test("a name declared in two files names both", () => {
  expect(() => compile({ "a.proto": "\nmessage A {}", "b.proto": "enum A { X = 0; }" })).toThrow(
    "b.proto:1:6: A is already a message at a.proto:2",
  );
});

test("two fields that protoc accepts but that would share a property are refused", () => {
  const text = 'message A { optional int32 a_b = 1 [json_name = "x"]; optional int32 aB = 2; }';
  expect(() => compile({ "a.proto": text })).toThrow("a_b and aB would both be the property aB");
});

test.each([
  [{ name: "../a.proto" }, 'the file name "../a.proto" is not a plain relative path'],
  [{ name: "/a.proto" }, "is not a plain relative path"],
  [{ name: "a.proto", package: 'a"b' }, "is not a valid package name"],
  [{ name: "a.proto", messageType: [{ name: "1A" }] }, '"1A" is not a valid message name'],
  [{ name: "a.proto", dependency: ["b.proto"] }, 'set.binpb!/a.proto: the import "b.proto" was not found'],
  [{ name: "a.proto", syntax: "proto4" }, "set.binpb: the descriptors are not valid"],
])("a descriptor set with %j is refused", (file, message) => {
  const set = toBinary(FileDescriptorSetSchema, create(FileDescriptorSetSchema, { file: [file] }));
  expect(() => compile({ "set.binpb": set })).toThrow(message);
});

test.each(["", "just text"])("%j is no descriptor set", (content) => {
  expect(() => compile({ "set.binpb": content })).toThrow("set.binpb: this is not a binary FileDescriptorSet");
});

test("a damaged google.api.http option in a descriptor set names its method", () => {
  const method = [{ name: "M", inputType: ".A", outputType: ".A", options: {} }];
  const set = create(FileDescriptorSetSchema, {
    file: [{ name: "a.proto", messageType: [{ name: "A" }], service: [{ name: "S", method }] }],
  });
  set.file[0].service[0].method[0].options.$unknown = [{ no: 72295728, wireType: 2, data: Uint8Array.of(2, 0x12, 9) }];
  expect(() => compile({ "set.binpb": toBinary(FileDescriptorSetSchema, set) })).toThrow(
    "set.binpb!/a.proto: the google.api.http option of M is damaged",
  );
});

test("an empty input is valid, but is pointed out", () => {
  const warnings: string[] = [];
  const inputs = [memoryFile("a.proto", "\n"), memoryFile("b.proto", "message B {}")];
  readProtos(inputs, [], { ...context, warn: (message) => warnings.push(message) });
  expect(warnings).toEqual(["a.proto is empty"]);
});
