import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { Catalog } from "../gen/generic/index.js";
import { Counter } from "../gen/smoke/index.js";
import { freePort } from "../harness/index.js";
import { CATALOG, catalog, codegen, loopbackApp, PRODUCT } from "./catalog.js";

const SUITES = join(import.meta.dirname, "../java/suites");
const API = ["--api", join(SUITES, "generic/api")];
const app = loopbackApp();
const urlOf = (protocol: string) => `${protocol}://127.0.0.1:${app.address.port}`;
const call = (...args: string[]) => codegen("call", urlOf("dubbo"), CATALOG, ...args);

beforeAll(() => {
  app.provide(Catalog, catalog);
  app.provide(Catalog, { ...catalog, sum: (_, { attachments }) => attachments.n }, { group: "g", version: "1.0" });
  app.provide(Counter, { next: ({ value }) => ({ value: value + 1 }), upTo() {}, sum() {}, echo() {} });
  return app.start();
});
afterAll(() => app.stop());

test("call prints the result as JSON", async () => {
  const { code, stdout } = await call("find", "[7]", "--types", "long");
  expect(code).toBe(0);
  expect(JSON.parse(stdout)).toEqual({
    class: PRODUCT,
    id: 7,
    new: true,
    weight: 2,
    price: 1.5,
    kind: "TOY",
    tags: ["a"],
  });
  expect((await call("sum", "[[9007199254740992, 1]]", ...API)).stdout).toBe("9007199254740993\n");
  expect((await call("remove", "1")).stdout).toBe("null\n");
});

test("call finds a service by its simple name, and prints fields with --raw", async () => {
  const { stdout } = await codegen("call", urlOf("dubbo"), "Catalog", "find", "7", "--types", "long", "--raw", ...API);
  expect(JSON.parse(stdout)).toMatchObject({ id: 7, isNew: true });
});

test.each([
  ["", "the target must be a URL"],
  ["rest://", "REST has no generic calls"],
])("call refuses a target that starts with %j", async (scheme, message) => {
  const target = `${scheme}127.0.0.1:${app.address.port}`;
  expect((await codegen("call", target, CATALOG, "find")).stderr).toContain(message);
});

test("call takes a group, a version and attachments", async () => {
  const flags = ["--group", "g", "--service-version", "1.0", "--attachment", "n=5"];
  expect((await call("sum", "[[]]", ...flags)).stdout).toBe("5\n");
});

test("call makes an ordinary call of a protobuf service", async () => {
  const api = ["--api", join(SUITES, "smoke/proto.since-3.3")];
  const { stdout } = await codegen("call", urlOf("tri"), "smoke.count.Counter", "Next", '{"value": 41}', ...api);
  expect(JSON.parse(stdout)).toEqual({ value: 42 });
});

test.each([
  [["remove", "[-1]"], "the provider threw org.example.generic.CatalogException: no such product"],
  [["remove", "{id}"], "the arguments are not JSON"],
  [["find", "7", ...API], "--types must choose between find(java.lang.String) and find(long)"],
  [["remove", ...API], "the number of arguments (0) does not fit remove(long)"],
  [["fnd", ...API], "has no method fnd; it has find, remove, save, sum"],
  [["remove", "1", "--attachment", "x"], "--attachment takes key=value"],
])("call %j fails with one line", async (args, message) => {
  const { code, stdout, stderr } = await call(...args);
  expect([code, stdout]).toEqual([1, ""]);
  expect(stderr).toContain(message);
  expect(stderr).toMatch(/^error: .*\n$/);
});

test("a target that is not there is reported without its credentials", async () => {
  const address = `127.0.0.1:${await freePort()}`;
  const results = await Promise.all([
    codegen("call", `dubbo://user:hunter2@${address}`, CATALOG, "find"),
    codegen("ls", `nacos2://user:hunter2@${address}`),
  ]);
  for (const { code, stderr } of results) {
    expect(code).toBe(1);
    expect(stderr).toMatch(/^error: .*\n$/);
    expect(stderr).not.toContain("hunter2");
  }
});
