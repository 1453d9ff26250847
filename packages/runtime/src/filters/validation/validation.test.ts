import fc from "fast-check";
import { afterEach, expect, test, vi } from "vitest";
import { recordingLogger } from "../../cluster/testing/recording-logger.js";
import { invocationOf } from "../../cluster/testing/scripted.js";
import { defineService } from "../../descriptors/java-service.js";
import type { MethodSpec } from "../../descriptors/service-spec.js";
import { Schema } from "../../schema/schema.js";
import type { Constraint } from "../../schema/spec.js";
import { compareDecimals, type Decimal, toDecimal } from "./decimal.js";
import { validation } from "./validation.js";
import { ValidationError } from "./validation-error.js";

const VALID = { name: "Valid" };
const NOT_NULL = { name: "NotNull" };
const schema = new Schema({
  "a.Order": {
    fields: {
      buyer: { type: "String", constraints: [NOT_NULL] },
      items: { type: "java.util.List<a.Item>", constraints: [VALID, { name: "Size", max: 2 }] },
      notes: {
        type: "java.util.Map<String, String>",
        constraints: [
          { name: "Size", max: 3, on: "key" },
          { name: "NotBlank", on: "value" },
        ],
      },
      unchecked: "a.Item",
      next: { type: "a.Order", constraints: [VALID] },
    },
  },
  "a.Item": { fields: { count: { type: "int", constraints: [{ name: "Min", value: 1 }] } } },
  "a.Page": { fields: { sort: { type: "String", constraints: [NOT_NULL], initial: "id" } } },
  "a.Gift": { extends: "a.Item", fields: { card: { type: "String", constraints: [NOT_NULL] } } },
});

function validating(place: MethodSpec, side: "provider" | "consumer" = "provider") {
  const service = defineService(schema, { name: "a.Shop", methods: { place } });
  const { logger, logs } = recordingLogger();
  const site = { side, service, key: { name: "a.Shop", group: "", version: "" }, application: "test", logger };
  const invoker = validation()(
    { invoke: async ({ args }) => ({ value: args[0], exception: undefined, attachments: {} }) },
    site,
  );
  const invoke = (...args: unknown[]) => invoker.invoke(invocationOf("place", args, {}, service));
  const violations = async (value: unknown) => ((await invoke(value)).exception as ValidationError)?.violations ?? [];
  return { invoke, violations, logs };
}

const constrained = (type: string, ...constraints: Constraint[]) =>
  validating({ params: { x: { type, constraints } } });

afterEach(() => vi.useRealTimers());

test.each<[Constraint, string, unknown[], unknown[]]>([
  [NOT_NULL, "String", [""], [null, undefined]],
  [{ name: "Null" }, "String", [null], [""]],
  [{ name: "NotEmpty" }, "Object", [" ", [0], { a: 1 }], [null, "", [], {}, new Map(), new Uint8Array()]],
  [{ name: "NotBlank" }, "String", [" a", "订"], [null, "", " \t\n"]],
  [{ name: "AssertTrue" }, "Boolean", [true, null], [false]],
  [{ name: "AssertFalse" }, "Boolean", [false], [true]],
  [{ name: "Size", min: 1, max: 2 }, "Object", ["a", "😀", [1, 2], null], ["", "abc", [1, 2, 3]]],
  [{ name: "Length", max: 1 }, "String", [""], ["ab"]],
  [{ name: "Min", value: "9007199254740993" }, "Long", [9007199254740993n, "9007199254740993"], [9007199254740992n]],
  [{ name: "Max", value: 5 }, "Double", [5, -Infinity], [5.000001, Infinity, Number.NaN]],
  [
    { name: "DecimalMin", value: "0.10", inclusive: false },
    "String",
    ["0.11", "1E+999999999"],
    ["0.1", "1e-999", "x", ""],
  ],
  [{ name: "DecimalMax", value: "-1.5" }, "String", ["-1.50", "-2"], ["-1.49", "0"]],
  [{ name: "Range", min: 1, max: 3 }, "int", [1, 3], [0, 4]],
  [{ name: "Positive" }, "int", [1], [0, -1]],
  [{ name: "PositiveOrZero" }, "int", [0], [-1]],
  [{ name: "Negative" }, "int", [-1], [0]],
  [{ name: "NegativeOrZero" }, "int", [0], [1]],
  [{ name: "Digits", integer: 2, fraction: 1 }, "java.math.BigDecimal", ["-99.9", "0"], ["100", "1.10", "1E+2"]],
  [{ name: "Past" }, "java.util.Date", [new Date(0)], [new Date(2027, 0)]],
  [{ name: "Past" }, "java.time.LocalDate", ["2026-06-14", "-0001-01-01"], ["2026-06-15", "+10000-01-01"]],
  [{ name: "PastOrPresent" }, "java.time.LocalDate", ["2026-06-15"], ["2026-06-16"]],
  [{ name: "Future" }, "java.time.LocalDateTime", ["2026-06-15T12:31"], ["2026-06-15T12:29:59.999999999"]],
  [
    { name: "Future" },
    "java.time.ZonedDateTime",
    ["2026-06-17T00:00+08:00[Asia/Shanghai]"],
    ["2026-06-13T00:00Z[UTC]"],
  ],
  [{ name: "FutureOrPresent" }, "java.time.MonthDay", ["--06-15"], ["--06-14"]],
  [{ name: "FutureOrPresent" }, "java.time.Year", ["2026"], ["999"]],
  [{ name: "Pattern", regexp: "[a-c]+", flags: ["CASE_INSENSITIVE"] }, "String", ["aB"], ["abd", ""]],
  [{ name: "Pattern", regexp: "(?=a)(a+)+b" }, "String", ["aab"], ["a".repeat(60)]],
  [
    { name: "Email" },
    "String",
    ["a.b+c@d.example", "a@b", '"a b"@[127.0.0.1]', ""],
    ["a", "a..b@c", "a@-b", "a b@c", "a@"],
  ],
  [{ name: "URL", protocol: "https" }, "String", ["https://a.example/b"], ["http://a.example", "a.example"]],
  [{ ...NOT_NULL, groups: ["a.Shop$Place"] }, "String", [], [null]],
  [{ ...NOT_NULL, groups: ["a.Other", "jakarta.validation.groups.Default"] }, "String", [], [null]],
  [{ ...NOT_NULL, groups: ["a.Shop$Update"] }, "String", [null], []],
])("%o on %s", async (constraint, type, good, bad) => {
  vi.setSystemTime(new Date(2026, 5, 15, 12, 30));
  const { violations } = constrained(type, constraint);
  const counts = await Promise.all([...good, ...bad].map(async (value) => (await violations(value)).length));
  expect(counts).toEqual([...good.map(() => 0), ...bad.map(() => 1)]);
});

test("every violation is reported with its path, through subclasses and cycles, and no value is quoted", async () => {
  const order = {
    buyer: null,
    items: [{ count: 1 }, { count: -77 }, { $class: "a.Gift", count: 1, card: null }],
    notes: { long: "ok", a: " " },
    unchecked: { count: 0 },
    next: {},
  };
  order.next = { next: order };
  const { exception } = await validating({ params: { order: "a.Order" } }).invoke(order);
  expect(exception).toBeInstanceOf(ValidationError);
  expect(exception?.message.split(/(?<=Shop\.place): |; /)).toEqual([
    "invalid arguments for a.Shop.place",
    "order.buyer: must not be null",
    "order.items: size must be between 0 and 2",
    "order.notes[long].<key>: size must be between 0 and 3",
    "order.notes[a]: must not be blank",
    "order.items[1].count: must be greater than or equal to 1",
    "order.items[2].card: must not be null",
    "order.next.buyer: must not be null",
  ]);
});

test("the report stays small for a chain of any length", async () => {
  let order = null;
  for (let made = 0; made < 50_000; made++) order = { next: order };
  const error = (await validating({ params: { orders: "a.Order[]" } }).invoke([order])).exception as ValidationError;
  expect(error.violations).toHaveLength(1000);
  expect(error.violations[999]?.path.length).toBeLessThan(310);
  expect(error.message).toMatch(/^.{0,2500}; and \d+ more$/);
});

test("an annotation's own message is used, unless it needs a bundle", async () => {
  const size = (message: string) => ({ name: "Size", max: 1, message });
  const violations = await constrained("String", size("at most {max}"), size("{acme.too.long}")).violations("ab");
  expect(violations.map(({ message }) => message)).toEqual(["at most 1", "size must be between 0 and 1"]);
});

test("a constraint that cannot be checked is reported once", async () => {
  const { violations, logs } = constrained("String", { name: "CreditCardNumber" });
  expect([await violations("1"), await violations("2")]).toEqual([[], []]);
  expect(logs).toEqual([expect.stringContaining('"constraint":"CreditCardNumber"')]);
});

test("a consumer rejects, and a stream fails at its first bad message", async () => {
  await expect(validating({ params: { item: "a.Item" } }, "consumer").invoke({ count: 0 })).rejects.toThrow(
    "item.count",
  );
  const { value } = await validating({ params: { item: "a.Item" }, stream: "bidi" }).invoke([
    { count: 1 },
    { count: 0 },
  ]);
  expect(await (value as AsyncIterator<unknown>).next()).toHaveProperty("value.count", 1);
  await expect((value as AsyncIterator<unknown>).next()).rejects.toBeInstanceOf(ValidationError);
});

test("decimals compare as the numbers that they stand for", () => {
  const number = fc.oneof(
    fc.double({ noNaN: true }),
    fc.integer({ min: -120, max: 120 }).map((tenths) => tenths / 10),
  );
  fc.assert(
    fc.property(number, number, (a, b) => {
      const order = compareDecimals(toDecimal(a) as Decimal, toDecimal(b) as Decimal);
      expect([order < 0, order > 0]).toEqual([a < b, a > b]);
    }),
    { seed: 1, numRuns: 1000 },
  );
});

test("a field that is left out is judged by the value that will be sent", async () => {
  const { violations } = validating({ params: { page: "a.Page" } });
  expect(await violations({})).toEqual([]);
  expect(await violations({ sort: null })).toHaveLength(1);
  expect(await validating({ params: { item: "a.Item" } }).violations({})).toHaveLength(1);
});
