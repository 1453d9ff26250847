import { create, toBinary } from "@bufbuild/protobuf";
import { RpcError } from "@dubbo-ts/runtime";
import { defineService, defineTypes } from "@dubbo-ts/runtime/codegen-v1";
import { expect, test } from "vitest";
import { TripleRequestWrapperSchema } from "../../packages/runtime/src/transport/triple/gen/org/apache/dubbo/triple/wrapper_pb.js";
import { failureOf } from "../app/fixture.js";
import { Library } from "../gen/triple/index.js";
import { libraryCases, libraryImplementation, TOWN } from "./library.js";
import { collect, consume, serve } from "./probe.js";
import { framed, rawClient } from "./raw-http2.js";

async function connect(overrides = {}) {
  const { port } = await serve([[Library, { ...libraryImplementation, ...overrides }, TOWN]]);
  return consume(Library, port, {}, TOWN);
}

libraryCases(connect);

test("an RpcError keeps its code, and an argument that does not fit is named", async () => {
  const library = await connect({ touch: () => Promise.reject(new RpcError("not_found", "no such shelf")) });
  expect(await failureOf(library.touch())).toMatchObject({ name: "RpcError", code: "not_found" });
  expect(await failureOf(library.echo({ id: "x" }))).toMatchObject({
    code: "invalid_argument",
    message: expect.stringContaining("book.id"),
  });
});

test("a unary method and both kinds of stream may share a name", async () => {
  const method = { name: "say", params: { text: "String" }, returns: "String" };
  const Sayer = defineService(defineTypes({}), {
    name: "test.Sayer",
    methods: { once: method, twice: { ...method, stream: "server" }, each: { ...method, stream: "bidi" } },
  });
  const { port } = await serve([
    [Sayer, { once: (text) => text, twice: (text) => [text, text], each: (texts) => texts }],
  ]);
  const sayer = consume(Sayer, port);
  expect(await sayer.once("a")).toBe("a");
  expect(await collect(sayer.twice("a"))).toEqual(["a", "a"]);
  expect(await collect(sayer.each(["a", "b", "c"]))).toEqual(["a", "b", "c"]);
  expect(await collect(sayer.each([]))).toEqual([]);
});

test.each([
  [
    "describe",
    { argTypes: ["long"] },
    12,
    "no overload takes (long); there are describe(), describe([Ljava.lang.String;)",
  ],
  [
    "touch",
    { serializeType: "kryo" },
    12,
    'the serialization "kryo" is not supported; set the peer\'s to hessian2, fastjson2',
  ],
  ["join", { args: [Buffer.from("N")] }, 13, "join takes 3 arguments, but 1 were sent"],
  ["echo", { args: [Buffer.from("C")] }, 13, "cannot decode the request: book"],
])("a bad request for %s is refused with its cause", async (method, wrapper, status, cause) => {
  const { call } = await rawClient((await serve([[Library, libraryImplementation]])).port);
  const request = create(TripleRequestWrapperSchema, { serializeType: "hessian4", ...wrapper });
  const body = framed(toBinary(TripleRequestWrapperSchema, request));
  const outcome = await call(method, body, { ":path": `/triple.Library/${method}` });
  expect(outcome).toMatchObject({ status, message: expect.stringContaining(cause) });
});
