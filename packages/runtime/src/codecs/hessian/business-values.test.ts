/** The kinds of values that have a short way through the codec must mean the same as by the general one. */
import fc from "fast-check";
import { expect, test } from "vitest";
import { DEFAULT_LIMITS } from "../../core/limits.js";
import { Schema } from "../../schema/schema.js";
import { decode, definition, echo, encode, int, wire } from "./testing/fixtures.js";

const SEEDED = { seed: 1, numRuns: 300 };
const DATE_TIME = "java.time.LocalDateTime";
const handle = (name: string, ...fields: string[]) =>
  definition(`com.alibaba.com.caucho.hessian.io.java8.Local${name}Handle`, ...fields);
const isSent = (type: string, value: unknown) => {
  try {
    return encode(type, value).length > 0;
  } catch {
    return false;
  }
};

test("a LocalDateTime agrees with Date", () => {
  const dates = fc.date({ min: new Date("0000-01-01"), max: new Date("9999-12-31"), noInvalidDate: true });
  const property = fc.property(dates, (date) => {
    const text = date.toISOString().slice(0, -1);
    expect(echo(DATE_TIME, text)).toBe(text.replace(".000", ""));
  });
  fc.assert(property, SEEDED);
});

test("a LocalDateTime with any character replaced or its end cut is refused", () => {
  const text = "2024-02-29T10:15:30.123";
  for (let at = 0; at < text.length; at++) {
    for (const other of ["/", ";", " ", "٣"]) {
      expect(isSent(DATE_TIME, text.slice(0, at) + other + text.slice(at + 1))).toBe(false);
    }
    expect(isSent(DATE_TIME, text.slice(0, at))).toBe([16, 19, 21, 22].includes(at));
  }
});

test("a LocalDateTime's fields may come in any order, and a reference may point to its date", () => {
  const schema = new Schema({ "t.Stamp": { fields: { at: DATE_TIME, day: "java.time.LocalDate", again: DATE_TIME } } });
  const time = wire(handle("Time", "nano", "second", "minute", "hour"), 0x62, ...[5000, 30, 15, 10].map(int));
  const date = wire(handle("Date", "day", "month", "year"), 0x63, ...[29, 2, 2024].map(int));
  const at = wire(handle("DateTime", "time", "date"), 0x61, time, date);
  const again = wire(0x61, 0x51, int(2), 0x51, int(3));
  const bytes = wire(definition("t.Stamp", "at", "day", "again"), 0x60, at, 0x51, int(3), again);
  const text = "2024-02-29T10:15:30.000005";
  expect(decode("t.Stamp", bytes, schema)).toStrictEqual({ at: text, day: "2024-02-29", again: text });
});

test("a decimal is digits with at most one point", () => {
  const property = fc.property(fc.string({ unit: fc.constantFrom(..."09./:"), maxLength: 5 }), (text) => {
    expect(isSent("java.math.BigDecimal", text)).toBe(/^(?:\d+\.?\d*|\.\d+)$/.test(text));
  });
  fc.assert(property, SEEDED);
});

test("a decimal that arrives is checked like one that is sent", () => {
  const property = fc.property(fc.string({ unit: fc.constantFrom(..."09./:-"), maxLength: 5 }), (text) => {
    const read = () => decode("java.math.BigDecimal", wire(definition("java.math.BigDecimal", "value"), 0x60, text));
    if (isSent("java.math.BigDecimal", text)) expect(read()).toBe(text);
    else expect(read).toThrow("holds no valid value");
  });
  fc.assert(property, SEEDED);
});

test("short text of any width is read, wherever it stands in the message", () => {
  const text = fc.string({ unit: fc.constantFrom(..."aé华😀"), maxLength: 34 });
  const property = fc.property(fc.array(text, { maxLength: 4 }), (texts) => {
    expect(echo("String[]", texts)).toStrictEqual(texts);
  });
  fc.assert(property, SEEDED);
});

test("a map of strings keeps its odd keys, and sends no inherited ones", () => {
  const type = "java.util.Map<String, String>";
  const entries = ["a", "", "null", "__proto__", "b", "1023", "c".repeat(40), "d"].map((key) => [key, `${key}!`]);
  for (let first = 0; first < entries.length; first++) {
    const map = Object.fromEntries([...entries.slice(first), ["none", null]]);
    expect(Object.entries(echo(type, map))).toStrictEqual(Object.entries(map));
  }
  expect(echo(type, Object.assign(Object.create({ inherited: "x" }), { own: "y" }))).toStrictEqual({ own: "y" });
});

test("a map of strings that passes the limit names the key", () => {
  const limits = { ...DEFAULT_LIMITS, payloadBytes: 1000 };
  const map = { large: "x".repeat(1_000_000) };
  expect(() => encode("java.util.Map<String, String>", map, undefined, limits)).toThrow('value["large"]: the message');
});

test("a class keeps its number while a getter has it written to another stream", () => {
  const item = { sku: 1n, name: "pen", count: 1, price: 1, gift: false };
  const busy = {
    ...item,
    get name() {
      encode("t.Item", item);
      return "pen";
    },
  };
  const order = { id: 1n, note: "", items: [busy, { ...item }] };
  expect(encode("t.Order", order)).toStrictEqual(encode("t.Order", { ...order, items: [{ ...item }, { ...item }] }));
});

test("keys that differ in one character stay apart", () => {
  const maps = [4, 5, 8, 11, 31].flatMap((length) =>
    Array.from({ length }, (_, at) => ({
      ["a".repeat(length)]: "1",
      ["b".padStart(at + 1, "a").padEnd(length, "a")]: "2",
    })),
  );
  expect(echo("java.util.List<java.util.Map<String, String>>", maps)).toStrictEqual(maps);
});

test("references reach every one of thousands of values", () => {
  const lists = Array.from({ length: 2000 }, (_, index) => [index]);
  const read = echo("int[][]", [...lists, ...lists]);
  expect(read.slice(0, 2000)).toStrictEqual(lists);
  expect(lists.every((_, index) => read[index] === read[2000 + index])).toBe(true);
});
