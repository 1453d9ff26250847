/** Cross-checks with hessian.js, an independent reader and writer. */
import { createRequire } from "node:module";
import fc from "fast-check";
import { expect, test } from "vitest";
import { Schema } from "../../schema/schema.js";
import { decode, echo, encode, TYPES } from "./testing/fixtures.js";

const hessian = createRequire(import.meta.url)("hessian.js");
const theirBytes = (value: unknown) => Buffer.from(hessian.encode(value, "2.0"));
const theirValue = (bytes: Buffer) => hessian.decode(bytes, "2.0");
const RUNS = { seed: 2, numRuns: 300 };

/** A value as we hold it, as hessian.js is told to write it, and as hessian.js reads it. */
interface Sample {
  ours: unknown;
  written: unknown;
  read: unknown;
}
type Typed = [type: string, samples: fc.Arbitrary<Sample>];

const scalar = <T>($class: string, values: fc.Arbitrary<T>, theirs = (value: T): unknown => value) =>
  values.map((ours): Sample => ({ ours, written: { $class, $: theirs(ours) }, read: theirs(ours) }));
const nullable = (samples: fc.Arbitrary<Sample>) =>
  fc.option(samples, { nil: { ours: null, written: null, read: null } });
const ofAnyWidth = (bits: number) =>
  fc.integer({ min: 0, max: bits - 1 }).chain((n) => fc.bigInt(-(2n ** BigInt(n)), 2n ** BigInt(n) - 1n));
const text = fc.string({ unit: fc.oneof(fc.string({ unit: "binary", maxLength: 1 }), fc.string()), maxLength: 20 });
const sizes = fc.constantFrom(1, 1, 1, 1, 9, 90, 1500);

const int = scalar("int", ofAnyWidth(32).map(Number));
const long = scalar("long", ofAnyWidth(64), (n) => (Number.isSafeInteger(Number(n)) ? Number(n) : String(n)));
// hessian.js drops the sign of zero.
const doubles = fc.oneof(
  fc.double({ noNaN: true }),
  ofAnyWidth(32).map(Number),
  fc.integer().map((n) => n / 1000),
);
const double = scalar(
  "double",
  doubles.map((n) => n + 0),
);
const boolean = scalar("boolean", fc.boolean());
const string = scalar(
  "java.lang.String",
  fc.tuple(text, sizes).map(([part, times]) => part.repeat(times)),
);
const date = scalar("java.util.Date", fc.date({ noInvalidDate: true }));
const bytes = fc.tuple(fc.uint8Array({ minLength: 1 }), fc.oneof(fc.nat(1100), fc.nat(70_000))).map(([fill, size]) => {
  const theirs = Buffer.alloc(size, fill);
  return { ours: new Uint8Array(theirs), written: theirs, read: theirs };
});
const color = fc
  .constantFrom("RED", "GREEN")
  .map((name) => ({ ours: name, written: { $class: "t.Color", $: { name } }, read: { name } }));

function gather($class: string, parts: fc.Arbitrary<Sample[] | Record<string, Sample>>): fc.Arbitrary<Sample> {
  return parts.map((all) => {
    const pick = (side: keyof Sample) =>
      Array.isArray(all)
        ? all.map((one) => one[side])
        : Object.fromEntries(Object.entries(all).map(([key, one]) => [key, one[side]]));
    return { ours: pick("ours"), written: { $class, $: pick("written") }, read: pick("read") };
  });
}

const item = gather(
  "t.Item",
  fc.record({ gift: boolean, price: double, count: int, name: nullable(string), sku: long }),
);
const items = gather("java.util.ArrayList", fc.array(nullable(item), { maxLength: 10 }));
const keys = fc.stringMatching(/^k[a-z]{0,8}$/);

const TYPED: Typed[] = [
  ["int", int],
  ["long", long],
  ["double", double],
  ["String", string],
  ["java.util.Date", date],
  ["byte[]", bytes],
  ["long[]", gather("[long", fc.array(long, { maxLength: 20 }))],
  ["java.util.Set<t.Color>", gather("java.util.HashSet", fc.array(color))],
  ["java.util.Map<String, t.Item>", gather("java.util.HashMap", fc.dictionary(keys, item, { maxKeys: 4 }))],
  ["t.Order", gather("t.Order", fc.record({ items: nullable(items), id: long, note: nullable(string) }))],
];

const same = (actual: unknown, expected: unknown) =>
  expected instanceof Uint8Array
    ? expect(Buffer.compare(actual as Uint8Array, expected)).toBe(0)
    : expect(actual).toEqual(expected);

test.each(TYPED)("%s, written here, is read by hessian.js", (type, samples) => {
  fc.assert(
    fc.property(samples, ({ ours, read }) => void same(theirValue(encode(type, ours)), read)),
    RUNS,
  );
});

test.each(TYPED)("%s, written by hessian.js, is read here", (type, samples) => {
  fc.assert(
    fc.property(samples, ({ ours, written }) => void same(decode(type, theirBytes(written)), ours)),
    RUNS,
  );
});

test.each(TYPED)("%s in hessian.js's notation means the same here, with no schema", (type, samples) => {
  const none = new Schema({});
  const property = fc.property(samples, ({ ours, written }) => {
    const bytes = encode("Object", written, none);
    same(decode(type, bytes), ours);
    expect(encode("Object", decode("Object", bytes, none), none).equals(bytes)).toBe(true);
  });
  fc.assert(property, { ...RUNS, numRuns: 100 });
});

test("any graph of references has the same shape for hessian.js", () => {
  const graphs = fc.array(fc.tuple(fc.nat(), fc.nat()), { minLength: 1, maxLength: 80, size: "max" });
  const property = fc.property(graphs, (edges) => {
    const nodes = edges.map(() => ({ $class: "t.Node", next: {}, any: {} }));
    const expectGraph = (copy: typeof nodes) => {
      expect(new Set(copy).size).toBe(nodes.length);
      const found = copy.map(({ next, any }) => [copy.indexOf(next as never), copy.indexOf(any as never)]);
      expect(found).toEqual(edges.map((edge) => edge.map((to) => to % nodes.length)));
    };
    for (const [index, [next, any]] of edges.entries()) {
      Object.assign(nodes[index] ?? {}, { next: nodes[next % nodes.length], any: nodes[any % nodes.length] });
    }
    expectGraph(theirValue(encode("t.Node[]", nodes)));
    expectGraph(echo("t.Node[]", nodes, new Schema(TYPES)));
  });
  fc.assert(property, { ...RUNS, numRuns: 50 });
});

test("an Instant agrees with Date, and a float with Math.fround", () => {
  const property = fc.property(fc.date({ noInvalidDate: true }), fc.float(), (moment, float) => {
    const { seconds, nanos } = theirValue(encode("java.time.Instant", moment.toISOString()));
    expect(seconds * 1000 + nanos / 1e6).toBe(moment.getTime());
    const text = echo("java.time.Instant", moment.toISOString());
    expect(
      new Date(text.replace(/^([+-])(\d+)/, (_: string, sign: string, year: string) => sign + year.padStart(6, "0"))),
    ).toEqual(moment);
    expect(Math.fround(echo("float", float))).toBe(float);
  });
  fc.assert(property, RUNS);
});
