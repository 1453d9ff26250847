/** Inputs that are small on the wire, and would be huge in memory or in time. */
import { describe, expect, test } from "vitest";
import { jsonLines } from "../../packages/runtime/src/codecs/fastjson/serialization.js";
import {
  decode,
  definition,
  encode,
  int,
  schema,
  wire,
} from "../../packages/runtime/src/codecs/hessian/testing/fixtures.js";
import { jsonAllowance } from "../../packages/runtime/src/codecs/json/json-cost.js";
import { JsonReader } from "../../packages/runtime/src/codecs/json/json-reader.js";
import { JsonWriter } from "../../packages/runtime/src/codecs/json/json-writer.js";
import { parseJson } from "../../packages/runtime/src/codecs/json/parse-json.js";
import { DEFAULT_LIMITS } from "../../packages/runtime/src/core/limits.js";
import { toJsonText } from "../../packages/runtime/src/generic/json-text.js";
import { Realizer } from "../../packages/runtime/src/generic/realizer.js";
import { Schema } from "../../packages/runtime/src/schema/schema.js";
import { xmlCodec } from "../../packages/runtime/src/transport/rest/wire/xml.js";
import { yamlCodec } from "../../packages/runtime/src/transport/rest/wire/yaml.js";
import { serveStore } from "./fixture.js";
import { counted, heapGrowth } from "./measure.js";

const repeat = (count, part) => Buffer.alloc(count * part.length, part);
const REFUSAL = "expands to far more than its own size";

describe("Hessian", () => {
  test("a list that is read again from inside itself is paid for at each level", () => {
    const items = repeat(100_000, int(0));
    const list = wire(0x55, "java.util.Collections$EmptyList", items, 0x51, int(0), 0x5a);
    expect(() => decode("Object", list)).toThrow(REFUSAL);
  });

  test.each([
    ["java.math.BigDecimal", "1".repeat(50_000)],
    ["java.math.BigInteger", 1n << 200_000n],
  ])("each reference to a huge %s is paid for", (type, number) => {
    const list = (references) => wire(0x57, encode(type, number), repeat(references, wire(0x51, int(1))), 0x5a);
    for (const declared of [`java.util.List<${type}>`, "Object"]) {
      expect(decode(declared, list(10))).toHaveLength(11);
      expect(() => decode(declared, list(10_000))).toThrow(REFUSAL);
    }
  });

  test.each([
    ["small longs", 0xe1],
    ["whole doubles", 0x5c],
  ])("%s take little more than their places in a list", (_what, tag) => {
    const bytes = wire(0x58, int(300_000), repeat(300_000, wire(tag)));
    expect(encode("Object", decode("Object", bytes)).equals(bytes)).toBe(true);
    expect(heapGrowth(() => decode("Object", bytes)) / 300_000).toBeLessThan(20);
  });

  test("references to a usual number are free", () => {
    const list = wire(
      0x57,
      encode("java.math.BigDecimal", "1234567890.1234567890"),
      repeat(1e6, wire(0x51, 0x91)),
      0x5a,
    );
    expect(decode("java.math.BigDecimal[]", list)).toHaveLength(1e6 + 1);
  });

  test.each([
    ["a map", wire(), wire(0x48, "1023", 0x90, 0x5a)],
    ["an object", definition("x.Y", "1023"), wire(0x60, 0x90)],
  ])("%s with the key 1023 has no room for a thousand elements", (_what, head, item) => {
    const bytes = wire(0x57, head, repeat(5000, item), 0x5a);
    expect(decode("Object", bytes)[4999]).toMatchObject({ 1023: 0 });
    expect(heapGrowth(() => decode("Object", bytes)) / 5000).toBeLessThan(1000);
  });

  test("nor has an exception with such a field", () => {
    const head = definition("x.Y", "detailMessage", "1023");
    const read = () => decode("Throwable[]", wire(0x57, head, repeat(2000, wire(0x60, 0x4e, 0x90)), 0x5a));
    expect(read()[1999][1023]).toBe(0);
    expect(heapGrowth(read) / 2000).toBeLessThan(4000);
  });
});

describe("JSON", () => {
  const ANY = schema.resolve("Object");
  const writer = new JsonWriter(schema, { ...DEFAULT_LIMITS, payloadBytes: 50_000 });

  test("the text of enclosing values counts toward the limit", () => {
    const { value: list, reads } = counted(new Array(10_000).fill(0));
    list.push(list);
    expect(() => writer.write(list, ANY)).toThrow("limits.payloadBytes (50000)");
    expect(reads()).toBeLessThan(100_000);
  });

  test("null entries count, though they leave no text", () => {
    const nulls = Object.fromEntries(Array.from({ length: 1000 }, (_, index) => [`k${index}`, null]));
    expect(() => writer.write(new Array(1000).fill(nulls), ANY)).toThrow("limits.payloadBytes (50000)");
    expect(writer.write([nulls, nulls], ANY)).toBe("[{},{}]");
  });

  test("what needs no conversion is not copied, and the rest is left as it was", () => {
    const sent = { same: [[1], { a: "b" }], other: { first: 1, gap: undefined, last: [2, undefined] } };
    const value = new JsonReader(schema, DEFAULT_LIMITS).convert(sent, ANY);
    expect(value).toStrictEqual({ same: sent.same, other: { first: 1, gap: null, last: [2, null] } });
    expect(value.same).toBe(sent.same);
    expect(sent.other).toStrictEqual({ first: 1, gap: undefined, last: [2, undefined] });
  });

  test("a long text is written whole, and holds little but its characters", () => {
    const value = [new Array(200_000).fill(0), "x".repeat(10_000), { a: "y".repeat(9000), b: 1 }];
    const write = () => new JsonWriter(schema, DEFAULT_LIMITS).write(value, ANY);
    expect(write()).toBe(JSON.stringify(value));
    expect(heapGrowth(write)).toBeLessThan(3e6);
  });

  test("an object with the key 1023 has no room for a thousand elements", () => {
    const text = `[${new Array(5000).fill('{"1023":0}')}]`;
    expect(heapGrowth(() => new JsonReader(schema, DEFAULT_LIMITS).parse(text, ANY)) / 5000).toBeLessThan(1000);
  });
});

describe("JSON's allowance", () => {
  const types = new Schema({
    "x.Row": { fields: { id: "long", name: "String", at: "java.util.Date" } },
    "x.Bag": { fields: { parts: { type: "java.util.Map<Integer, String>", initial: [] } } },
  });
  const list = (count, item) => `[${`${item},`.repeat(count - 1)}${item}]`;
  const read = (text, type, allowance) =>
    new JsonReader(types, DEFAULT_LIMITS).parse(text, types.resolve(type), "", allowance);

  /** A hundredth of the default, so that a hundredth of a message shows what the whole would do. */
  function hundredth() {
    const allowance = jsonAllowance(DEFAULT_LIMITS);
    allowance.spend(0.99 * 22 * 2 ** 20);
    return allowance;
  }
  const filling = (item) => list(Math.floor(DEFAULT_LIMITS.payloadBytes / 100 / (item.length + 1)), item);

  test.each([
    ["Object", "{}"],
    ["Object", "[[[[]]]]"],
    ["Object", '{"34":0}'],
    ["Object", '{"34" :0}'],
    ["Object", "{34:0}"],
    ["Object", "{0:0,0:0,0:0,0:0,0:0,140:0}"],
    ["java.util.Date[]", "1"],
    ["java.time.LocalDateTime[]", "1"],
    ["byte[][]", '""'],
    ["int[][]", "1"],
    ["java.util.List<Object>[]", '"[[[[[[[[[[[[]]]]]]]]]]]]"'],
    ["java.util.Map<Integer, Integer>[]", "{   }"],
    ["Throwable[]", "{            }"],
    ["x.Bag[]", "{      }"],
  ])("refuses a full message of %s with %s", (type, item) => {
    expect(() => read(filling(item), type, hundredth())).toThrow(REFUSAL);
    expect(read(filling(item), type).length).toBeGreaterThan(1000);
  });

  test.each([
    ["long[]", "1"],
    ["java.math.BigDecimal[]", "1.0"],
    ["double[][]", list(10, "0.0")],
    ["int[][]", "[1,2]"],
    ["long[][]", "[123,456]"],
    ["java.util.Date[]", "1700000000000"],
    ["java.time.ZonedDateTime[]", "1700000000000"],
    ["java.time.LocalDate[]", '"2024-02-29"'],
    ["java.time.LocalTime[]", '"09:30"'],
    ["byte[][]", '"AAAAAAAA"'],
    ["x.Row[]", '{"id":1}'],
    ["x.Row[]", '{"at":1700000000000}'],
    ["Object", '{"id":1}'],
    ["Object", '{"x":1.0,"y":2.0}'],
    ["Object", '{"2024":1}'],
    ["java.util.Map<Integer, Integer>[]", JSON.stringify({ ...new Array(24).fill(5) })],
  ])("admits a full message of %s with %s", (type, item) => {
    const text = filling(item);
    expect(read(text, type, hundredth())).toHaveLength((text.length - 1) / (item.length + 1));
  });

  test("pays for looking up a zone's offset, once for each day", () => {
    const days = (count, step) =>
      JSON.stringify(
        Array.from({ length: count }, (_, index) => {
          const day = new Date(Date.UTC(2100, 0, 1 + step * index)).toISOString().slice(0, 10);
          return `${day}T00:00[asia/shanghai]`;
        }),
      );
    expect(read(days(4000, 0), "java.time.Instant[]", hundredth())[3999]).toBe("2099-12-31T16:00:00Z");
    expect(() => read(days(4000, 4), "java.time.Instant[]", hundredth())).toThrow(REFUSAL);
  });

  test("counts the values of a long flat list, and nothing inside a string", () => {
    const spent = (text) => {
      let total = 0;
      parseJson(text, 256, { spend: (words) => (total += words) });
      return total;
    };
    expect(spent(list(100_000, "1"))).toBeGreaterThan(200_000);
    expect(spent(JSON.stringify(list(100_000, '{"1":[]}')))).toBe(0);
  });

  test("grows with limits.payloadBytes", () => {
    const raised = { ...DEFAULT_LIMITS, payloadBytes: 2 * DEFAULT_LIMITS.payloadBytes };
    expect(() => jsonAllowance(DEFAULT_LIMITS).spend(2 ** 25)).toThrow(REFUSAL);
    expect(() => jsonAllowance(raised).spend(2 ** 25)).not.toThrow();
  });

  const TOO_MANY = list(2_200_000, "{}");

  test("holds for fastjson", () => {
    const decoder = jsonLines.createDecoder(DEFAULT_LIMITS);
    decoder.begin(types, Buffer.from(TOO_MANY), 0, TOO_MANY.length);
    expect(() => decoder.readValue(types.resolve("Object"), "value")).toThrow(
      expect.objectContaining({ code: "resource_exhausted", message: expect.stringContaining(REFUSAL) }),
    );
  });

  test("holds for a REST provider, which goes on serving", async () => {
    const store = await serveStore();
    const reply = await fetch(`http://127.0.0.1:${store.port}/test.Store/any`, {
      method: "POST",
      headers: { "content-type": "application/json" },
      body: TOO_MANY,
    });
    const message = expect.stringContaining(`${REFUSAL}; a limits.payloadBytes above 8388608 allows more`);
    expect(await reply.json()).toEqual({ status: "400", message });
    expect(await (await store.connect("rest")).text("alive")).toBe("alive");
  });
});

test("a YAML map with the key 1023 has no room for a thousand elements", () => {
  const parse = () => yamlCodec.parse(`[${new Array(2000).fill("{1023: 0}")}]`, undefined, 256);
  expect(parse()[1999]).toEqual({ 1023: 0 });
  expect(heapGrowth(parse) / 2000).toBeLessThan(2000);
});

test("an XML element named 1023 has no room for a thousand elements", () => {
  const parse = () => xmlCodec.parse(`<a>${"<b><x:1023/></b>".repeat(2000)}</a>`, undefined, 256);
  expect(parse().b[1999]).toEqual({ 1023: "" });
  expect(heapGrowth(parse) / 2000).toBeLessThan(2000);
});

test("empty XML elements do not count as nesting", () => {
  expect(xmlCodec.parse(`<a>${'<b c=">"/>'.repeat(1000)}</a>`, undefined, 256).b).toHaveLength(1000);
});

describe("generic values", () => {
  test.each(["java.util.List<Integer>", "byte[]"])("a %s that many tags share is converted once", (type) => {
    const $ = [1, 2, 3];
    const tags = [
      { $class: "a", $ },
      { $class: "b", $ },
    ];
    const [first, second] = new Realizer(schema, DEFAULT_LIMITS).realize(
      tags,
      schema.resolve(`java.util.List<${type}>`),
      "",
    );
    expect([...first]).toEqual($);
    expect(second).toBe(first);
  });

  test("a long list that starts with itself is not copied at each level", () => {
    const { value: list, reads } = counted(new Array(10_000).fill(0));
    list[0] = list;
    expect(() => toJsonText(list, DEFAULT_LIMITS)).toThrow("nest");
    expect(reads()).toBeLessThan(10_000);
  });
});
