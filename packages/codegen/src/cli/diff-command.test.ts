import { describe, expect, test } from "vitest";
import { workspace } from "../testing/workspace.js";

async function diff(file: string, base: string, from: string, to: string) {
  expect(base).toContain(from);
  const space = workspace({ [`old/${file}`]: base, [`new/${file}`]: base.replace(from, to) });
  const { code, stdout, stderr } = await space.run("diff", "./old", "./new");
  const lines = stdout.trimEnd().split("\n");
  expect(stderr).toBe("");
  expect([code, lines.pop()]).toEqual(
    lines.length === 0 ? [0, "No breaking changes"] : [1, expect.stringMatching(/^\d+ breaking/)],
  );
  return lines;
}

describe("Java", () => {
  const api = `import java.util.*; import java.util.concurrent.*; import javax.validation.constraints.*;
    interface S { Box<Reply> find(Query query, List<Long> ids); void ping(); }
    interface Other { void m(); }
    class Box<T> { T value; }
    class Base { long id; }
    class Query extends Base { String text; int size; Kind kind; }
    class Wide extends Query { boolean all; }
    class Reply { Set<String> tags; }
    enum Kind { A, B }`;
  const find = "S.find(Query, java.util.List)";

  test.each([
    ["interface Other { void m(); }", "", "Other: the service is gone"],
    ["void ping();", "", "S.ping(): the method is gone"],
    ["void ping();", "void ping(int n);", "S.ping(): the method is gone; there is ping(int)"],
    [
      "List<Long>",
      "List<String>",
      `${find}, parameter ids: was java.util.List<java.lang.Long>, is java.util.List<java.lang.String>`,
    ],
    ["Box<Reply>", "Box<Long>", `${find}, result: was Box<Reply>, is Box<java.lang.Long>`],
    ["(Query query", "(@NotNull Query query", `${find}, parameter query: may no longer be null`],
    ["Set<String> tags;", "Set<String> labels;", "Reply.tags: the field is gone"],
    ["boolean all;", "int all;", "Wide.all: was boolean, is int"],
    ["boolean all;", "boolean all; @NotNull String key;", "Wide.key: is new, and may not be null"],
    ["A, B", "A", "Kind.B: the constant is gone"],
    ["enum Kind { A, B }", "class Kind {}", "Kind: was enum, is object"],
    ["class Wide extends Query { boolean all; }", "", "Wide: the subclass is gone"],
  ])("breaks when %j becomes %j", async (from, to, change) => {
    expect(await diff("S.java", api, from, to)).toEqual([change]);
  });

  test.each([
    ["void ping();", "void ping(); void ping(int n); /** New. */ void pong();"],
    ["void ping();", "int ping();"],
    ["Query query", "Query renamed"],
    ["Box<Reply> find", "CompletableFuture<Box<Reply>> find"],
    ["class Box<T> { T value; }", "class Box<V> { V value; }"],
    ["String text; int size;", "Integer size; String more; String text;"],
    ["long id; }\n    class Query extends Base {", "}\n class Query extends Base { long id;"],
    ["Set<String> tags;", "@NotNull List<String> tags;"],
    ["A, B", "B, C, A"],
  ])("holds when %j becomes %j", async (from, to) => {
    expect(await diff("S.java", api, from, to)).toEqual([]);
  });
});

describe("protobuf", () => {
  const api = `syntax = "proto3"; package p;
    service S { rpc Get(Q) returns (Q); rpc Put(Q) returns (Q); }
    message Q { string text = 1; Part part = 2; Q next = 3; }
    message Part { int32 n = 1; E e = 2; }
    enum E { A = 0; B = 1; }`;

  test.each([
    ["service S", "service T", ["p.S: the service is gone"]],
    ["rpc Put(Q) returns (Q);", "", ["p.S.Put: the method is gone"]],
    ["Put(Q)", "Put(stream Q)", ["p.S.Put: was unary, is client_streaming"]],
    ["text = 1", "text = 4", ["p.Q.text: was field 1, is field 4"]],
    ["int32 n", "repeated string n", ["p.Part.n: was int32, is repeated string"]],
    ["B = 1", "B = 2", ["p.E.B: was 1, is 2"]],
    ["string text = 1;", "string title = 1; bool more = 9;", []],
  ])("%j becoming %j gives %j", async (from, to, changes) => {
    expect(await diff("s.proto", api, from, to)).toEqual(changes);
  });
});
