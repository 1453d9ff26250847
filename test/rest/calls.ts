import { RpcError } from "@dubbo-ts/runtime";
import { expect } from "vitest";
import { failureOf } from "../app/fixture.js";
import { Demo, Library, Meter, Routes, Shelves, Shop } from "../gen/rest/index.js";

/** Calls the JAX-RS service through our client. It holds for a provider of any release, and for ours. */
export async function callLibrary(app, options) {
  const library = app.consume(Library, { retries: 0, ...options });
  const book = { id: 2n ** 63n - 1n, title: "红楼梦", tags: ["a", "b"], added: new Date(1700000000123) };
  expect(await library.add(book)).toEqual(book);
  expect((await library.find(9007199254740993n)).title).toBe("Book 9007199254740993");
  expect(await library.search("tea 茶", 3, "en")).toEqual(["tea 茶", "3", "en"]);
  expect(await library.attachment("trace", { attachments: { trace: "t-1" } })).toBe("t-1");
  expect(await library.note("plain text")).toBe("noted plain text");
  expect(await library.burn(1n)).toBeUndefined();
  expect(await failureOf(library.burn(-1n))).toMatchObject({ code: "unknown", retryable: false });
  return library;
}

/** Calls every kind of route. It holds for Java Dubbo 3.3 and for us. */
export async function callWeb(app, url, retries = 0) {
  const library = await callLibrary(app, { url, retries });
  expect(await library.rename(2n, "A+B 书")).toMatchObject({ id: 2n, title: "A+B 书" });

  const demo = app.consume(Demo, { url });
  const ann = { name: "Ann", title: "Dr", age: 3, isActive: true, nickname: "A", tags: ["a", "b"], scores: { x: 1 } };
  const values = {
    big: -(2n ** 63n),
    price: "1.50",
    huge: 10n ** 30n,
    color: "GREEN",
    date: new Date(1700000000123),
    moment: "2024-02-29T13:30:00.123456789",
    zoned: "2024-07-01T13:30:00+02:00[Europe/Paris]",
    bytes: Uint8Array.of(1, 254),
    names: new Map([[9007199254740993n, "big"]]),
  };
  expect(await demo.helloString("你好")).toBe("Hello 你好");
  expect(await demo.helloUserInt(ann, 3)).toBe("Hello Dr. Ann, 3");
  expect([await demo.addLongLong(9007199254740993n, 2n), await demo.addLongLongLong(1n, 2n, 3n)]).toEqual([
    9007199254740995n,
    6n,
  ]);
  expect(await demo.user(ann)).toMatchObject(ann);
  expect(await demo.values(values)).toMatchObject(values);
  expect(await demo.numbers([7])).toEqual([7]);
  expect(await demo.convert("RED", values.date, "2024-02-29", 0.5, true)).toMatchObject({
    date: values.date,
    day: "2024-02-29",
  });
  expect(await demo.nothing()).toBeUndefined();
  expect(await demo.attachment("traceId", { attachments: { traceId: "t-2" } })).toBe("t-2");
  const refused = await failureOf(demo.fail("permission_denied"));
  expect(refused).toBeInstanceOf(RpcError);
  expect(refused).toMatchObject({
    code: "permission_denied",
    message: expect.stringContaining("HTTP 403: PERMISSION_DENIED : no"),
  });
  expect((await failureOf(demo.secret())).code).toBe("unimplemented");

  const ages = [];
  const read = async (to) => {
    for await (const { age } of demo.count(to)) ages.push(age);
  };
  await read(2);
  expect((await failureOf(read(-1))).code).toBe("not_found");
  expect(ages).toEqual([1, 2, 1]);

  const routes = app.consume(Routes, { url });
  expect(await routes.variable("a b/c+d;é")).toBe("variable a b/c+d;é");
  expect(await routes.regex("dubbo", 3)).toBe("regex dubbo 3");
  expect(await routes.rest("a/b c")).toBe("rest a/b c");
  expect(await routes.matrix("golf", ["red", "blue"])).toBe("matrix golf red,blue");
  expect([await routes.get(), await routes.put(), await routes.params(), await routes.headers()]).toEqual([
    "get",
    "put",
    "params",
    "headers",
  ]);
  expect(await routes.text("你好")).toBe("text 你好");
  expect(await routes.produces()).toBe("produces");
  expect(await routes.query("tea", 2, null)).toBe("query tea 2 null");
  expect(await routes.cookie("s-1")).toBe("cookie s-1");
  expect(await routes.form("Ann", [1, 2])).toBe("form Ann 1,2");
  expect(await routes.part(Buffer.from("text"), "你好")).toBe("part text 你好");
  expect(await routes.bytes(Uint8Array.of(0, 255))).toEqual(Uint8Array.of(0, 255));

  const shop = app.consume(Shop, { url });
  const example = { ...ann, nickname: null, friend: { name: "Bo", age: 1, isActive: false } };
  expect(await shop.find("Ann", 40)).toMatchObject({ name: "Ann", age: 40 });
  expect(await shop.create(ann)).toMatchObject(ann);
  expect(await shop.search(example)).toMatchObject(example);
  expect(await shop.whoami("ann", "dark")).toBe("ann dark");
  expect(await shop.all({ a: "1" })).toEqual({ a: "1" });
  expect(await shop.entity("Ann")).toMatchObject({ name: "Ann", age: 1 });
  expect(await shop.forget()).toBeUndefined();
  expect(await shop.composed(ann)).toMatchObject(ann);

  const query = { room: "attic", number: 2, user: "ann", unbound: "x" };
  expect(await app.consume(Shelves, { url }).find(query)).toEqual(query);
  expect(await app.consume(Meter, { url }).echo({ totalCount: 2n ** 62n + 1n })).toMatchObject({
    totalCount: 2n ** 62n + 1n,
  });
}
