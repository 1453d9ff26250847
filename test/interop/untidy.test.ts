import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { generate } from "@dubbo-ts/codegen";
import { genericService } from "@dubbo-ts/runtime/generic";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { Store, type StoreClient } from "../gen/untidy/index.js";
import { loopbackApp } from "../generic/catalog.js";
import { compileSuite, type Peer, startPeer } from "../harness/index.js";

const MOMENT = new Date(1709172930123);
const JSON_ITEM = {
  id: 7n,
  count: 3,
  price: 19.99,
  active: true,
  name: "5",
  total: "2",
  status: "OPEN",
  created: MOMENT,
  day: "2024-02-29",
  due: "2024-02-29T10:15:30",
  parts: [1n, 2n],
  parent: expect.objectContaining({ id: 8n, count: 0, name: null }),
  extra: true,
};
const words = (text) => text.split(/\s+/);

const app = loopbackApp();
const taken: unknown[] = [];
const shown: unknown[] = [];
const caller = loopbackApp();
let java: Peer;
let store: StoreClient;
let javaUrl: string;

beforeAll(async () => {
  app.provide(Store, {
    ...Object.fromEntries(Store.methods.map(({ localName }) => [localName, () => null])),
    show: (query) => String(shown.push(query)),
    take(items, labels, { attachments }) {
      taken.push(items, labels, attachments.user);
      return "taken";
    },
    convert({ id, count, price, active, total, status, created, day, due, parts }, texts, bytes) {
      const print = (value) => (Array.isArray(value) ? `[${value.map(print).join(", ")}]` : String(value));
      return print([id, count, price, active, total, status, created.getTime(), day, due, parts, texts, bytes]);
    },
  });
  [java] = await Promise.all([startPeer({ suite: "untidy", main: "untidy.UntidyPeer" }), app.start()]);
  javaUrl = `dubbo://127.0.0.1:${await java.call("provide")}`;
  store = app.consume(Store, { url: javaUrl, timeoutMs: 20_000 });
});
afterAll(() => Promise.all([app.stop(), caller.stop(), java?.stop()]));

describe.each(["hessian2", "fastjson2"] as const)("in %s", (serialization) => {
  let store: StoreClient;
  beforeAll(() => {
    store = app.consume(Store, { url: javaUrl, timeoutMs: 20_000, serialization });
  });

  test("elements of other types are converted, or stay as they came", async () => {
    expect(await store.strings("mixed")).toEqual(["1", "2", "3", "4.0", "4.5", "true", "6.0", "10", "OPEN", null]);
    const constant = { $class: "untidy.Store$Status", $: "OPEN" };
    expect(await store.longs("mixed")).toEqual([1n, 2n, 3n, 4n, 4.5, 1n, 6n, 10n, constant, null]);
    expect(await store.strings("structures")).toEqual(["a", [1], { k: 1 }, MOMENT]);
    expect(await store.texts("numbers")).toEqual({ a: "9007199254740993", b: "1", 3: "c" });
    expect(await store.box("boxedInt")).toEqual({ data: 5n });
    expect(await store.box("boxedText")).toEqual({ data: "five" });
  });

  test("a null key is kept", async () => {
    expect(await store.texts("nullKey")).toEqual({ a: "1", null: "2" });
    expect([...(await store.texts("nullKeys"))]).toEqual([
      ["null", "1"],
      [null, "2"],
    ]);
  });

  test("a map stands for an object, with JSON's types in its fields", async () => {
    expect(await store.items("json")).toEqual([JSON_ITEM]);
    expect(await store.items("misfits")).toMatchObject([
      { id: "seven", parts: 1 },
      "text",
      { $class: "untidy.Store$Box", data: 1 },
    ]);
    expect([...(await store.groups("groups"))]).toMatchObject([
      [1n, [{ id: 1n }]],
      [2n, [{ id: 2n }]],
    ]);
  });

  test.each(
    words(`ImmutableList ImmutableList.reverse ImmutableSet ImmutableSet.asList ImmutableSortedSet
    ImmutableSortedSet.asList ImmutableMap.keySet ImmutableMap.values Lists.transform Lists.partition Sets.union
    Arrays.asList List.of Stream.toList subList unmodifiableList synchronizedList keySet newKeySet LinkedBlockingQueue`),
  )("%s is an array", async (name) => {
    expect(await store.strings(name)).toEqual(["a", "b"]);
    expect(await store.any(name)).toEqual(["a", "b"]);
  });

  test.each(
    words(`ImmutableMap ImmutableSortedMap ImmutableBiMap ImmutableBiMap.inverse HashBiMap Maps.filterKeys Map.of
    unmodifiableMap`),
  )("%s is a record", async (name) => {
    expect(await store.texts(name)).toEqual({ a: "1", b: "2" });
    expect(await store.any(name)).toEqual({ a: "1", b: "2" });
  });

  test.each([
    ["strings", "ImmutableList.single", ["a"]],
    ["strings", "ImmutableList.empty", []],
    ["strings", "ImmutableMultiset", ["a", "a", "b"]],
    ["strings", "ImmutableEnumSet", ["OPEN", "CLOSED"]],
    ["strings", "EnumSet", ["OPEN", "CLOSED"]],
    ["longs", "Ints.asList", [1n, 2n]],
    ["any", "ImmutableList.twice", new Array(3).fill(["a", "b"])],
    ["texts", "ImmutableMap.single", { a: "1" }],
    ["texts", "ImmutableMap.empty", {}],
    ["texts", "ImmutableEnumMap", { OPEN: "1", CLOSED: "2" }],
    ["texts", "EnumMap", { OPEN: "1", CLOSED: "2" }],
    ["text", "AtomicInteger", ["5"]],
    ["text", "AtomicLong", ["5"]],
    ["text", "AtomicBoolean", ["true"]],
    ["text", "StringBuilder", ["a"]],
    ["text", "URI", ["urn:a:b"]],
    ["text", "File", ["a"]],
    ["text", "Currency", ["EUR"]],
    ["text", "TimeUnit", ["DAYS"]],
  ])("%s of %s", async (method, name, expected) => {
    expect(await store[method](name)).toEqual(expected);
  });

  test.each(
    words(`InvocationTargetException UndeclaredThrowableException ExceptionInInitializerError ClassNotFoundException
    PrivilegedActionException RemoteException ExecutionException`),
  )("the chain of causes goes on past a %s", async (name) => {
    const error = await store.fail(name).catch((thrown) => thrown);
    expect(error.cause.name).toBe(name);
    expect(error.cause.cause).toMatchObject({ $class: "java.lang.IllegalStateException", message: "root" });
  });

  test("attachments that are no strings arrive as text", async () => {
    let attachments: unknown;
    await store.attach({
      onAttachments: (received) => {
        attachments = received;
      },
    });
    expect(attachments).toMatchObject({ count: "3", user: '{"id":7,"roles":["a"]}' });
  });

  test.each([
    ["Instant", MOMENT],
    ["LocalDate", "2024-02-29"],
    ["LocalTime", "10:15:30.123"],
    ["LocalDateTime", "2024-02-29T10:15:30"],
    ["Duration", "PT1H30M"],
    ["YearMonth", "2024-02"],
  ])("a Joda %s has the form of its kind", async (name, $) => {
    expect(await store.any(`joda.${name}`)).toEqual({ $class: `org.joda.time.${name}`, $ });
  });

  test("fields that are declared as Joda's other classes travel both ways", async () => {
    const times = { at: new Date(0), time: "10:15:30", month: "2024-12", spans: ["PT1H", "PT-0.001S"] };
    const spans = ["PT1H0.001S", "PT0S", "PT1H0.001S"];
    expect(await store.advance(times)).toEqual({ at: new Date(1), time: "10:15:30.001", month: "2025-01", spans });
  });
});

test("Hessian also carries a LongAdder, a Calendar, and the class of a Joda DateTime", async () => {
  expect(await store.text("LongAdder")).toEqual(["5"]);
  expect(await store.text("Calendar")).toMatchObject([{ date: MOMENT }]);
  expect(await store.any("joda.DateTime")).toEqual({ $class: "org.joda.time.DateTime", $: MOMENT });
});

test.each(words("DateTime Instant LocalDate LocalTime LocalDateTime Duration YearMonth"))(
  "a Joda %s can be sent on",
  async (name) => expect(await store.matches(`joda.${name}`, await store.any(`joda.${name}`))).toBe(true),
);

test.each(words("ImmutableList ImmutableSet ImmutableSortedSet ImmutableEnumSet ImmutableMap ImmutableBiMap"))(
  "an %s can be sent on",
  async (name) => expect(await store.matches(name, await store.any(name))).toBe(true),
);

test.each([
  ["joda.Period", { iValues: [1, 2, 3, 4, 5, 6, 7, 8], iType: { iName: "Standard" } }],
  ["Optional", { $class: "com.google.common.base.Present", reference: "a" }],
  ["Optional.absent", { $class: "com.google.common.base.Absent" }],
  ["Range", { lowerBound: { endpoint: 1 }, upperBound: { $class: expect.stringContaining("Below"), endpoint: 5 } }],
])("%s has no form that loses nothing, so it keeps its fields, and can be sent on", async (name, fields) => {
  const value = await store.any(name);
  expect(value).toMatchObject(fields);
  expect(await store.matches(name, value)).toBe(true);
});

test.each(words("ImmutableListMultimap ArrayListMultimap HashMultimap joda.DateTimeZone"))(
  "Hessian sends nothing of a %s, to Java either",
  async (name) => {
    expect(Object.keys(await store.any(name))).toEqual(["$class"]);
    expect(await java.call("receives", javaUrl, name)).toBe(false);
  },
);

test("a multimap travels as its map", async () => {
  expect(await store.any("Multimap.asMap")).toEqual({ a: ["1", "2"] });
  expect(await java.call("receives", javaUrl, "Multimap.asMap")).toBe(true);
});

test("fields that are declared as Guava's and Joda's classes travel both ways", async () => {
  const legacy = { list: [1n], set: ["b", "a"], map: { k: 2n }, at: new Date(0), day: "2024-02-28" };
  expect(await store.echo(legacy)).toEqual({ ...legacy, set: ["a", "b"], at: new Date(86_400_000), day: "2024-02-29" });
});

test.each(["hessian2", "fastjson2"])("a provider takes the same from a Java consumer, in %s", async (name) => {
  expect(await java.call("take", `dubbo://127.0.0.1:${app.address.port}?prefer.serialization=${name}`)).toBe("taken");
  expect(taken.splice(0)).toEqual([[JSON_ITEM], { a: "1", b: "2" }, '{"id":7}']);
});

test("a generic call is converted as a Java provider converts it", async () => {
  const expected = await java.call("convert", `${javaUrl}?scope=remote`);
  expect(expected).toContain("[7, 3, 1.5, true, 4, OPEN, 1000, null,");
  expect(await java.call("convert", `dubbo://127.0.0.1:${app.address.port}`)).toBe(expected);
});

describe("field initializers", () => {
  test("a field that is left out has what it has in a new Java object", async () => {
    const fresh = JSON.parse(await store.show(null));
    expect(fresh).toMatchObject({ pageSize: 20, tags: [], range: { from: 5, to: 9 } });
    expect(await store.show({})).toBe(await store.show(null));
    const query = { keyword: "x", pageSize: null, tags: null, current: 0n };
    expect(JSON.parse(await store.show(query))).toEqual({ ...fresh, ...query, current: 0 });
  });

  test("so it has in fastjson2, which would add to a list that is there", async () => {
    const client = app.consume(Store, { url: javaUrl, timeoutMs: 20_000, serialization: "fastjson2" });
    expect(await client.show({})).toBe(await client.show(null));
  });

  test("class files give the same code as sources, which says what it cannot evaluate", async () => {
    const scratch = mkdtempSync(join(tmpdir(), "initializers-"));
    onTestFinished(() => rmSync(scratch, { recursive: true }));
    const codeOf = async (input: string) => {
      const out = mkdtempSync(join(scratch, "gen"));
      const { files } = await generate({ inputs: [input], include: ["untidy.Store"], out });
      return files
        .flatMap((name) => (name.startsWith("services") ? [] : readFileSync(join(out, name), "utf8")))
        .join("");
    };
    const code = await codeOf(join(import.meta.dirname, "../java/suites/untidy/api"));
    expect(await codeOf((await compileSuite("untidy")).classes)).toBe(code);
    const unevaluated = [...code.matchAll(/cannot be evaluated.*\n\s*(\w+):/g)].map(([, field]) => field);
    expect(unevaluated).toEqual(["id", "at", "choice", "filled"]);
    expect(code).toContain("order: Defaulted<string>;");
    expect(code).toContain("needed: Mandatory<number>;");
  });

  test.each(["tri", "in process", "generic"])("they hold for a call that is %s", async (way) => {
    const url = `${way === "generic" ? "dubbo" : way}://127.0.0.1:${app.address.port}`;
    const query = { pageSize: null, range: { odd: { needed: 1 } } };
    if (way === "generic") await caller.consume(genericService("untidy.Store"), { url }).$invoke("show", null, [query]);
    else await (way === "tri" ? caller.consume(Store, { url }) : app.consume(Store)).show(query);
    expect(shown.pop()).toMatchObject({
      pageSize: null,
      current: 1n,
      total: 0,
      range: { to: 9, odd: { created: expect.any(Date) } },
    });
  });
});
