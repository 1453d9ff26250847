import { describe, expect, test } from "vitest";
import { Schema } from "../../schema/schema.js";
import { decode, definition, echo, encode, int, wire } from "./testing/fixtures.js";

const hex = (text: string) => Buffer.from(text, "hex");

describe("bytes on the wire", () => {
  test.each<[string, unknown, string]>([
    ["int", -16, "80"],
    ["int", 47, "bf"],
    ["int", 48, "c830"],
    ["int", -2048, "c000"],
    ["int", 262143, "d7ffff"],
    ["int", -262145, "49fffbffff"],
    ["long", -8n, "d8"],
    ["long", 2047n, "ffff"],
    ["long", -262144n, "380000"],
    ["long", 2n ** 31n - 1n, "597fffffff"],
    ["long", 2n ** 31n, "4c0000000080000000"],
    ["long", -(2n ** 63n), "4c8000000000000000"],
    ["double", 0, "5b"],
    ["double", -0, "448000000000000000"],
    ["double", 1, "5c"],
    ["double", -128, "5d80"],
    ["double", 32767, "5e7fff"],
    ["double", 12.25, "5f00002fda"],
    ["double", 0.009000000000000001, "5f00000009"],
    ["double", 0.009, "443f826e978d4fdf3b"],
    ["boolean", true, "54"],
    ["String", null, "4e"],
    ["String", "é中😀", "04c3a9e4b8adeda0bdedb880"],
    ["String", "\ud800", "01eda080"],
    ["char", "中", "01e4b8ad"],
    ["char[]", "ab", "026162"],
    ["byte[]", Uint8Array.of(1, 255), "2201ff"],
    ["java.util.Date", new Date(894621060000), "4b00e3838f"],
    ["java.util.Date", new Date(-1), "4affffffffffffffff"],
  ])("%s %s", (type, value, bytes) => {
    expect(encode(type, value).toString("hex")).toBe(bytes);
    expect(decode(type, hex(bytes))).toStrictEqual(value);
  });

  test("a long string is cut between surrogate pairs", () => {
    const text = `${"a".repeat(0x7fff)}😀${"中".repeat(70_000)}`;
    expect(encode("String", text).subarray(0, 3)).toEqual(hex("527fff"));
    expect(echo("String", text)).toBe(text);
  });

  test("chunks of any size are read", () => {
    expect(decode("String", hex("520001615200000162"))).toBe("ab");
    expect(decode("byte[]", hex("410001074100002108"))).toEqual(Uint8Array.of(7, 8));
  });
});

describe("values that come back as they went", () => {
  test.each<[string, ...unknown[]]>([
    ["float", 0.1, -1.5, 3.4028235e38, 1e-45, 16777216, 1e20, Number.NaN, Number.NEGATIVE_INFINITY, -0],
    ["java.math.BigDecimal", "1.50", "-0.000", "1E+3"],
    ["java.math.BigInteger", 0n, -1n, 2n ** 32n, -(2n ** 200n) + 1n],
    ["java.util.UUID", "f23e4567-e89b-12d3-a456-026614174000"],
    ["java.util.Locale", "", "en", "en_US", "zh_CN_#Hans"],
    ["java.sql.Timestamp", new Date(1700000000123)],
    ["java.time.LocalDate", "2024-02-29", "0001-01-01", "-0044-03-15", "+999999999-12-31"],
    ["java.time.LocalTime", "00:00:00", "10:15:30.120", "23:59:59.000001", "23:59:59.999999999"],
    ["java.time.LocalDateTime", "2024-02-29T10:15:30.000000001"],
    ["java.time.OffsetTime", "10:15:30Z", "10:15:30-03:30"],
    ["java.time.OffsetDateTime", "2024-02-29T10:15:30+05:45:10"],
    ["java.time.ZonedDateTime", "2024-02-29T10:15:30+08:00[Asia/Shanghai]", "2024-02-29T10:15:30Z"],
    [
      "java.time.Instant",
      "1969-12-31T23:59:59.999999999Z",
      "+1000000000-12-31T23:59:59Z",
      "-1000000000-01-01T00:00:00Z",
    ],
    ["java.time.Duration", "PT0S", "PT-0.5S", "PT100H1M10.000000001S", "PT-1H-30M", "PT10S"],
    ["java.time.Period", "P0D", "P1Y-2M30D"],
    ["java.time.Year", "2024", "-0001"],
    ["java.time.YearMonth", "2024-02"],
    ["java.time.MonthDay", "--02-29"],
    ["java.time.ZoneId", "Europe/Paris", "Asia/Kolkata", "UTC", "GMT+08:00", "Z"],
    ["java.time.ZoneOffset", "Z", "-18:00"],
  ])("%s", (type, ...values) => {
    for (const value of values) expect(echo(type, value)).toStrictEqual(value);
  });
});

test.each([
  ["java.time.LocalTime", "10:15", "10:15:00"],
  ["java.time.Instant", "2024-01-01T08:00:00.5+08:00", "2024-01-01T00:00:00.500Z"],
  ["java.time.Duration", "-P1DT0.25S", "PT-24H-0.25S"],
  ["java.time.Period", "P2W", "P14D"],
  ["java.util.Locale", "zh-Hans-CN", "zh_CN_#Hans"],
  ["java.util.Locale", "en-US", "en_US"],
  ["long", 5, 5n],
  ["long", "-5", -5n],
  ["Long", undefined, null],
])("%s takes %s for %s", (type, value, normal) => {
  expect(echo(type, value)).toBe(normal);
});

test.each<[string, ...unknown[]]>([
  ["boolean", 1, null],
  ["byte", 128, -129],
  ["short", 32768],
  ["int", 2 ** 31, 1.5, "1", 1n, Number.NaN, undefined],
  ["long", 2n ** 63n, 2 ** 53, "9223372036854775808", "", "0x10", 1.5],
  ["float", 1e39],
  ["double", "1"],
  ["char", "", "😀"],
  ["String!", null, 1],
  ["byte[]", [1], new Int16Array(1)],
  ["java.math.BigDecimal", 1.5, "1,5", "", "NaN"],
  ["java.math.BigInteger", 1.5],
  ["java.util.UUID", "1-2-3-4-5"],
  ["java.util.Locale", "en US"],
  ["java.util.Date", new Date(Number.NaN), "2024-01-01"],
  ["java.time.LocalDate", "2023-02-29", "2024-04-31", "2024-13-01", new Date()],
  ["java.time.LocalTime", "24:00:00", "10:15:30.1234567891"],
  ["java.time.LocalDateTime", "2024-01-01T10:15:30Z", "2024-01-01"],
  ["java.time.OffsetDateTime", "2024-01-01T10:15:30", "2024-01-01T10:15:30+19:00"],
  ["java.time.ZonedDateTime", "2024-01-01T10:15:30Z[Mars/Olympus]"],
  ["java.time.Instant", "2024-01-01T10:15:30", "2023-02-29T00:00:00Z"],
  ["java.time.Duration", "P", "PT", "P1Y"],
  ["java.time.Period", "P", "P9999999999D"],
  ["java.time.MonthDay", "--02-30"],
  ["java.time.ZoneId", "europe/paris", ""],
])("%s refuses what does not fit", (type, ...values) => {
  for (const value of values) {
    expect(() => encode(type, value), String(value)).toThrow(
      expect.objectContaining({
        code: "invalid_argument",
        message: expect.stringMatching(/^value: expected .*, got /),
      }),
    );
  }
});

describe("reading", () => {
  test("long follows the schema's mode, and is never rounded", () => {
    const big = encode("long", 2n ** 53n + 1n);
    expect(decode("long", big, new Schema({}, "string"))).toBe("9007199254740993");
    expect(decode("long", encode("long", 1n - 2n ** 53n), new Schema({}, "number"))).toBe(1 - 2 ** 53);
    expect(() => decode("long", big, new Schema({}, "number"))).toThrow("the long 9007199254740993 would be rounded");
  });

  test("a number of another width is taken if it fits", () => {
    expect(decode("long", int(7))).toBe(7n);
    expect(decode("int", encode("long", 7n))).toBe(7);
    expect(decode("double", int(7))).toBe(7);
    expect(() => decode("byte", int(300))).toThrow("value: expected a byte, got 300");
    expect(() => decode("long", encode("double", 1.5))).toThrow("value: expected a long, got 1.5");
  });

  test("null is zero for a primitive", () => {
    const types = ["int", "long", "boolean", "char", "double", "Integer"];
    expect(types.map((type) => decode(type, hex("4e")))).toEqual([0, 0n, false, "\0", 0, null]);
  });

  test("a widened float loses its noise", () => {
    expect(decode("float", encode("double", Math.fround(0.1)))).toBe(0.1);
  });

  test("hessian-lite's compact java.time mode", () => {
    const [day, nano] = [encode("long", 19782n), encode("long", 36930000000001n)];
    const date = wire(definition("java.time.LocalDate"), 0x60, day);
    expect(decode("java.time.LocalDate", date)).toBe("2024-02-29");
    expect(decode("Object", date)).toEqual({ $class: "java.time.LocalDate", $: "2024-02-29" });
    expect(decode("java.time.LocalTime", wire(definition("java.time.LocalTime"), 0x60, nano))).toBe(
      "10:15:30.000000001",
    );
    const both = wire(definition("java.time.LocalDateTime", "date", "time"), 0x60, day, nano);
    expect(decode("java.time.LocalDateTime", both)).toBe("2024-02-29T10:15:30.000000001");
  });

  test("a UUID as its two halves", () => {
    const bytes = wire(definition("java.util.UUID", "leastSigBits", "mostSigBits"), 0x60, 0xdf, 0xe1);
    expect(decode("java.util.UUID", bytes)).toBe("00000000-0000-0001-ffff-ffffffffffff");
  });

  test("an impossible date is an error", () => {
    const handle = definition("com.alibaba.com.caucho.hessian.io.java8.LocalDateHandle", "day", "month", "year");
    expect(() => decode("java.time.LocalDate", wire(handle, 0x60, int(30), int(2), int(2024)))).toThrow(
      "no valid value",
    );
    expect(() => decode("java.util.Date", hex("4a7fffffffffffffff"))).toThrow("outside the range of a Date");
  });

  test("bytes do not share the buffer's memory", () => {
    const bytes = hex("220102");
    const value = decode("byte[]", bytes);
    bytes.fill(0);
    expect(value).toEqual(Uint8Array.of(1, 2));
  });
});
