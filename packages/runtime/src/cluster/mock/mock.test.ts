import { expect, test } from "vitest";
import { returning, SoldOut } from "../testing/catalog.js";
import { down, failing, provider, scriptedCluster } from "../testing/scripted.js";

const mocked = (mock: string, type = "String") => scriptedCluster([], { mock }, {}, returning(type));

test.each([
  ["return", "String", null],
  ["return null", "int", 0],
  ["return null", "void", undefined],
  ["force:return+null", "Integer", null],
  ["force%3Areturn%20%22a+b%22", "String", "a b"],
  ["fail:return 100% [sic]", "String", "100% [sic]"],
  ["return 'true'", "String", "true"],
  ["return 007", "String", "007"],
  ["return true", "boolean", true],
  ["return 9007199254740993", "long", 9007199254740993n],
  ["return 1.50", "java.math.BigDecimal", "1.50"],
  ["return GREEN", "com.acme.Color", "GREEN"],
  ["return [1, 2]", "java.util.Set<Long>", [1n, 2n]],
  ["return {`id`: 7, `name`: `pen`}", "com.acme.Item", { id: 7n, name: "pen", tags: null }],
  ["return empty", "com.acme.Item", { id: 0n, name: "", tags: [] }],
  ["return empty", "java.util.Map<Long, String>", new Map()],
])("%s for %s", async (mock, type, expected) => {
  expect(await mocked(mock, type).call()).toEqual(expected);
});

test("throw fails the call, or throws the named class", async () => {
  await expect(mocked("throw").call()).rejects.toThrow(/mocked exception.*after: .*no provider/);
  await expect(mocked("force:throw com.acme.SoldOut").call()).rejects.toBeInstanceOf(SoldOut);
  await expect(mocked("throw com.acme.Other").call()).rejects.toHaveProperty("$class", "com.acme.Other");
});

test("a value that does not fit names the field and the failure behind it", async () => {
  await expect(mocked('return {"id": "x"}', "com.acme.Item").call()).rejects.toThrow(/result\.id.*no provider/);
});

test("force never calls a provider, nor waits for one", async () => {
  const only = provider("a");
  expect(await scriptedCluster([only], { mock: "force:return x" }).call()).toBe("x");
  expect(only.calls).toEqual([]);
  expect(await scriptedCluster(undefined, { mock: "force:return x", timeout: 600_000 }).call()).toBe("x");
});

test("fail answers after the retries, or after the wait for a provider", async () => {
  const only = provider("a");
  const { call, logs } = scriptedCluster([only], { mock: "fail:return x" });
  expect(await call()).toBe("a");
  only.script = down;
  expect(await call()).toBe("x");
  expect(logs).toEqual([expect.stringContaining("after 3 attempts")]);
  expect(await scriptedCluster(undefined, { mock: "return x", timeout: 1 }).call()).toBe("x");
});

test.each([
  ["an exception", () => Promise.reject(new Error("real")), undefined],
  ["a bad argument", failing("invalid_argument", "real"), undefined],
  ["an abort", down, AbortSignal.abort(new Error("real"))],
])("%s is not mocked", async (_name, script, signal) => {
  const { call } = scriptedCluster([provider("a", {}, script)], { mock: "return x" });
  await expect(call("find", [], { signal })).rejects.toThrow("real");
});

test("a rule turns a mock on and off, and a provider cannot", async () => {
  const { directory, call } = scriptedCluster([provider("a", { mock: "force:return theirs" })]);
  expect(await call()).toBe("a");
  directory.override("mock", "force:return ruled");
  expect(await call()).toBe("ruled");
  directory.override("mock", "false");
  expect(await call()).toBe("a");
});

test("a fallback answers the methods that it has", async () => {
  const fallback = {
    prefix: "cached",
    async find(key: string, page: number) {
      if (page < 0) throw new RangeError("no such page");
      return `${this.prefix} ${key}`;
    },
  };
  const { call } = scriptedCluster([provider("a", {}, down)], {}, { fallback });
  expect(await call("find", ["pen", 1])).toBe("cached pen");
  await expect(call("find", ["pen", -1])).rejects.toBeInstanceOf(RangeError);
  await expect(call("count")).rejects.toThrow("connection lost");
  expect(await scriptedCluster([provider("a")], { mock: "force" }, { fallback }).call("find", ["x", 1])).toBe(
    "cached x",
  );
  await expect(scriptedCluster([], { "find.mock": false }, { fallback }).call()).rejects.toThrow("no provider");
});

test("a mock that cannot be used is reported, and calls go on", async () => {
  const { tally, logs } = scriptedCluster([provider("a")], { mock: "force:com.acme.ShopMock" });
  expect(await tally(2)).toEqual({ a: 2 });
  expect(logs).toEqual([expect.stringContaining("there is no fallback")]);
});
