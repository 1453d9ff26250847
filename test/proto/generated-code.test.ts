import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { create, getOption, isMessage } from "@bufbuild/protobuf";
import { afterAll, beforeAll, expect, test } from "vitest";
import { generate } from "../../packages/codegen/src/index.js";
import { CORPUS } from "../../packages/codegen/src/proto/testing/compile.js";
import { testApp } from "../app/fixture.js";
import { run } from "../harness/run.js";

const ROOT = join(import.meta.dirname, "../..");
let scratch: string;

/** Names that compile only if they are escaped, some of which protoc-gen-es leaves as they are. */
const HOSTILE = `syntax = "proto3"; package hostile;
  // */ throw new Error(); /* \u2028 throw new Error(); \${x} {{x}}
  message any { int32 _1a = 1; int32 _ = 2; oneof _2 { int32 constructor = 3; } }
  message undefined {} message await {} message eval {} message symbol {} message type {} message Record {} message Array {}
  message Service {} message Context {} message defineProtoService {} message requireRevision {} message Bar {}
  enum never { __proto__ = 0; }
  service Promise { rpc get(any) returns (Context); rpc Get(stream Service) returns (stream undefined); }
  service Foo {} service FooClient { rpc __proto__(defineProtoService) returns (Bar); }`;

const USAGE = `
import type { MessageInitShape } from "@bufbuild/protobuf";
import type * as api from "./gen/index.js";

export async function use(client: api.AuditServiceClient, awkward: api.AwkwardClient) {
  const cents: string = (await client.total({ id: 1n }, { timeoutMs: 5 })).cents;
  // @ts-expect-error: an int64 is a bigint
  await client.total({ id: 1 });
  // @ts-expect-error: it takes a stream
  awkward.constructor$({});
  return cents;
}
export const server: api.AuditServiceServer = { total: (order, context) => ({ currency: order.note ?? context.peer.host }) };
// @ts-expect-error: a method is missing
export const incomplete: api.AuditServiceServer = {};
export const init: MessageInitShape<typeof api.ReadingSchema> = { units: [1] };
`;

beforeAll(async () => {
  mkdirSync(join(ROOT, ".cache"), { recursive: true });
  scratch = mkdtempSync(join(ROOT, ".cache", "proto "));
  writeFileSync(join(scratch, "hostile #1.proto"), HOSTILE);
  // The Java API has an Order and an OrderService too.
  const inputs = [CORPUS, join(scratch, "hostile #1.proto"), join(ROOT, "examples/shop/api/com")];
  await generate({ inputs, out: join(scratch, "gen") });
});

afterAll(() => rmSync(scratch, { recursive: true }));

test.each(["typescript", "typescript-5"])(
  "Java and proto in one output compile under %s, and misuse does not",
  async (compiler) => {
    writeFileSync(join(scratch, "usage.ts"), USAGE);
    const config = { extends: join(ROOT, "tsconfig.json"), include: ["usage.ts", "gen"], exclude: [] };
    writeFileSync(join(scratch, "tsconfig.json"), JSON.stringify(config));
    expect(await run(process.execPath, [join(ROOT, "node_modules", compiler, "bin/tsc"), "--project", scratch])).toBe(
      "",
    );
  },
);

test("index.ts exports every service and message, under distinct names", async () => {
  const values = Object.values(await import(join(scratch, "gen/index.ts")));
  expect(
    values
      .filter((value) => value.methods && !value.kind)
      .map(({ name }) => name)
      .sort(),
  ).toEqual([
    "Awkward",
    "com.acme.shop.OrderService",
    "com.acme.shop.UserService",
    "hostile.Foo",
    "hostile.FooClient",
    "hostile.Promise",
    "shop.v1.AuditService",
    "shop.v1.OrderService",
  ]);
  expect(values.map(({ typeName }) => typeName)).toEqual(
    expect.arrayContaining(["Money", "common.Money", "Outer.Inner", "Outer_Inner", "AwkwardClient", "hostile.never"]),
  );
});

test("messages are real ones, with their defaults and custom options", async () => {
  const { DefaultsSchema, rule } = await import(join(scratch, "gen/index.ts"));
  const { OrderSchema } = await import(join(scratch, "gen/shop/v1/order_pb.ts"));
  expect(create(DefaultsSchema)).toMatchObject({ low: -(2n ** 63n), text: 'a"b\\\t中', level: 2 });
  expect(getOption(OrderSchema, rule)).toMatchObject({ name: "order", limits: [1n, -2n, 16n, 8n, 5n], ratio: 0.001 });
});

test("a generated client calls a generated server over Triple", async () => {
  const { OrderService } = await import(join(scratch, "gen/shop/v1/order_dubbo.ts"));
  const { OrderSchema } = await import(join(scratch, "gen/shop/v1/order_pb.ts"));
  expect(OrderService.proto.javaInterface).toBe("com.acme.retail.OrderService");
  const app = testApp({ server: { host: "127.0.0.1", port: 0 } });
  app.provide(OrderService, {
    place: (order) => ({ id: order.id + 1n, coupon: "none" }),
    async *list() {},
    import: () => ({}),
    chat: (items) => items,
  });
  await app.start();
  const placed = await testApp()
    .consume(OrderService, { url: `tri://127.0.0.1:${app.address.port}` })
    .place({ id: 1n });
  expect(isMessage(placed, OrderSchema)).toBe(true);
  expect(placed).toMatchObject({ id: 2n, coupon: "none" });
});

const CLEAN = 'syntax = "proto3";\n// 订单服务\nmessage A {\n  // 编号\n  int32 a = 1;\n}\n';
const GBK = CLEAN.replace("订单服务", "\xb6\xa9\xb5\xa5\xb7\xfe\xce\xf1").replace("编号", "\xb1\xe0\xba\xc5");

test.each([
  ["a BOM and CRLF", Buffer.from(`\ufeff${CLEAN.replaceAll("\n", "\r\n")}`)],
  ["UTF-16", Buffer.from(`\ufeff${CLEAN}`, "utf16le")],
  ["GBK", Buffer.from(GBK, "latin1")],
])("a file saved with %s gives the code of the clean file", async (_, bytes) => {
  async function codeOf(content: Buffer) {
    const folder = mkdtempSync(join(scratch, "saved"));
    writeFileSync(join(folder, "a.proto"), content);
    await generate({ inputs: [join(folder, "a.proto")], out: join(folder, "gen") });
    return readFileSync(join(folder, "gen/a_pb.ts"), "utf8");
  }
  const clean = await codeOf(Buffer.from(CLEAN));
  expect(clean).toContain("/** 编号 */");
  expect(await codeOf(bytes)).toBe(clean);
});
