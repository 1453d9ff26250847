import { expect, test } from "vitest";
import { jsonb } from "./serialization.js";
import { codecOf, wire } from "./testing/fixtures.js";

const { decode, echo } = codecOf(jsonb);
const [OBJECT, END] = [0xa6, 0xa5];

test.each([
  ["Instant", new Date(-1)],
  ["LocalTime", "00:00:00.001"],
  ["Duration", "PT0S"],
  ["YearMonth", "2024-02"],
])("a Joda %s comes back, with its class or without", (name, $) => {
  const $class = `org.joda.time.${name}`;
  expect(echo(`${$class}[]`, [$, null])).toEqual([$, null]);
  expect(echo("Object", { $class, $ })).toEqual({ $class, $ });
});

test("the fields that the code of release 0.1.0 passes are sent as the value", () => {
  const $class = "org.joda.time.LocalDate";
  expect(echo($class, { $class, iLocalMillis: 86_400_000n, iChronology: null })).toBe("1970-01-02");
});

test.each([
  ["Duration", ["iMillis", "soon"]],
  ["LocalTime", ["iLocalMillis", OBJECT, END]],
  ["YearMonth", []],
  ["YearMonth", ["iValues", 0x95, 1]],
  ["YearMonth", ["iValues", 0x96, 1, 13]],
])("a Joda %s with the fields %j is refused", (name, fields) => {
  expect(() => decode(`org.joda.time.${name}`, wire(OBJECT, fields, END))).toThrow("holds no valid value");
});
