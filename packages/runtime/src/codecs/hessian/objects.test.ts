import { describe, expect, onTestFinished, test, vi } from "vitest";
import { Schema } from "../../schema/schema.js";
import { decode, definition, echo, encode, int, TYPES, wire } from "./testing/fixtures.js";

const item = { sku: 1n, name: "pen", count: 2, price: 1.5, gift: true };
const node = (name: string) => ({ name, next: null as unknown, any: null as unknown });

describe("objects", () => {
  test("are plain, with every declared field and no $class", () => {
    const order = echo("t.Order", { id: 1n, items: [item, null] });
    expect(order).toStrictEqual({ id: 1n, note: null, items: [item, null] });
    expect(Object.getPrototypeOf(order)).toBe(Object.prototype);
  });

  test("a misfit is refused with its path", () => {
    const items = [item, item, item, { ...item, sku: "x" }];
    expect(() => encode("t.Order", { id: 1n, items })).toThrow('value.items[3].sku: expected a long, got "x"');
    expect(() => encode("t.Order", { id: null })).toThrow("value.id: expected a long, got null");
    expect(() => encode("t.Node", Promise.resolve())).toThrow("value: expected a t.Node, got a Promise");
    expect(() => encode("java.util.Map<String, t.Item!>", { a: null })).toThrow(
      'value["a"]: expected a t.Item, got null',
    );
  });

  test("a subclass is named in $class", () => {
    const dog = { name: "Rex", tricks: 3 };
    expect(echo("t.Home", { dog: { ...dog, $class: "t.Dog" }, pet: { ...dog, $class: "t.Dog" } })).toStrictEqual({
      dog,
      pet: { ...dog, $class: "t.Dog" },
    });
    expect(() => encode("t.Animal", dog)).toThrow("t.Animal is abstract, so $class must name a subclass");
    expect(() => encode("t.Animal", { $class: "t.Item" })).toThrow("expected a t.Animal, got a t.Item");
  });

  test("of shadowed fields, the subclass's is read, wherever Java puts it", () => {
    const bytes = wire(definition("t.Child", "tag", "tag", "id", "id"), 0x60, 0x79, "child", "parent", int(1), 0xe2);
    expect(decode("t.Child", bytes)).toStrictEqual({ id: 2n, tag: ["child"] });
  });

  test("a map is taken where a class is declared", () => {
    const bytes = encode("Object", { name: "a", next: { name: "b" }, more: 1 });
    expect(decode("t.Node", bytes)).toStrictEqual({ ...node("a"), next: node("b"), more: 1 });
  });

  test("work where code may not be made from strings", () => {
    const refuse = vi.fn(function refuse() {
      throw new EvalError("disallowed");
    });
    vi.stubGlobal("Function", refuse);
    onTestFinished(() => void vi.unstubAllGlobals());
    expect(echo("t.Item", item, new Schema(TYPES))).toStrictEqual(item);
    expect(refuse).toHaveBeenCalled();
  });

  test("field names stay text", () => {
    const odd = echo("t.Odd", { 'a"]; throw 1; //': 1 });
    expect(Object.entries(odd)).toEqual([
      ["__proto__", null],
      ["constructor", null],
      ['a"]; throw 1; //', 1],
    ]);
    const quoted = new Schema({ "t.Q": { fields: { "`${x}\n\"'": "int" } } });
    expect(echo("t.Q", { "`${x}\n\"'": 1 }, quoted)).toEqual({ "`${x}\n\"'": 1 });
  });
});

describe("collections", () => {
  test.each([
    ["java.util.List<Integer>", wire(0x79, 0x91)],
    ["java.util.Set<Integer>", wire(0x56, "java.util.HashSet", 0x91, 0x91)],
    ["int[]", wire(0x56, "[int", 0x91, 0x91)],
    ["Object[]", wire(0x56, "[object", 0x91, 0x91)],
    ["Integer[]", wire(0x56, "[java.lang.Integer", 0x91, 0x91)],
  ])("%s is written as its kind", (type, bytes) => {
    expect(encode(type, [1])).toEqual(bytes);
  });

  test("every form of list is read", () => {
    const forms = [wire(0x57, 0x91, 0x5a), wire(0x55, "x", 0x91, 0x5a), wire(0x58, 0x91, 0x91), wire(0x71, "x", 0x91)];
    for (const bytes of forms) expect(decode("int[]", bytes)).toEqual([1]);
  });

  test("maps are records or Maps, by their keys", () => {
    expect(echo("java.util.Map<t.Color, Long>", { RED: 1n, GREEN: undefined })).toStrictEqual({ RED: 1n });
    const byItem = new Map<unknown, string>([
      [item, "a"],
      [{ ...item }, "b"],
      [null, "c"],
    ]);
    expect([...echo("java.util.Map<t.Item, String>", byItem)]).toEqual([...byItem]);
    expect(decode("java.util.Map<String, String>", wire(0x48, 0x4e, "a", 0x5a))).toEqual({ null: "a" });
  });

  test("Java's one empty list is not shared between fields", () => {
    const lists = decode("java.util.List<String>[]", wire(0x7a, 0x70, "java.util.Collections$EmptyList", 0x51, 0x91));
    expect(lists).toEqual([[], []]);
    expect(lists[0]).not.toBe(lists[1]);
  });
});

describe("references", () => {
  test.each([2, 200])("sharing and cycles survive among %i objects", (count) => {
    const ring = Array.from({ length: count }, (_, index) => node(String(index)));
    for (const one of ring) one.next = ring[0];
    const copy = echo("t.Node[]", [...ring, ...ring]);
    for (let index = 0; index < count; index++) {
      expect(copy[index]).toBe(copy[count + index]);
      expect(copy[index].next).toBe(copy[0]);
    }
  });

  test("one value written as two types is written twice", () => {
    const both = new Schema({ "t.Both": { fields: { list: "java.util.List<Long>", array: "int[]" } } });
    const shared = [1];
    expect(echo("t.Both", { list: shared, array: shared }, both)).toEqual({ list: [1n], array: [1] });
  });

  test("an object that is also reached through its parent type gets $class", () => {
    const dog = { $class: "t.Dog", name: "Rex", tricks: 3 };
    const home = echo("t.Home", { dog, pet: dog });
    expect(home.pet).toBe(home.dog);
    expect(home.pet).toEqual(dog);
  });

  test("a value first met in an unknown field is read again as its declared type", () => {
    const bytes = wire(
      definition("t.Late", "extra", "ids", "color", "again"),
      ...[0x60, 0x7a, 0x71, "java.util.HashSet", 0xe1, definition("t.Color", "name"), 0x61, "RED"],
      ...[0x51, 0x92, 0x51, 0x93, 0x61, "GREEN"],
    );
    const fields = { ids: "java.util.Set<Long>", color: "t.Color", again: "t.Color" };
    expect(decode("t.Late", bytes, new Schema({ ...TYPES, "t.Late": { fields } }, "string"))).toEqual({
      extra: [[1n], { $class: "t.Color", $: "RED" }],
      ids: ["1"],
      color: "RED",
      again: "GREEN",
    });
  });

  test("nothing refers to a record or into one, except in a cycle", () => {
    const shared = node("a");
    shared.next = shared;
    const pair = { left: shared, right: shared };
    const [first, second] = echo("t.Pair[]", [pair, pair]);
    expect(first).toEqual(second);
    expect(first).not.toBe(second);
    expect(first.left).not.toBe(first.right);
    expect(first.right.next).toBe(first.right);
  });
});

describe("a peer of another version", () => {
  test("may send fields in any order, or not at all", () => {
    expect(decode("t.Item", wire(definition("t.Item", "count", "name"), 0x60, int(2), "pen"))).toStrictEqual({
      sku: 0n,
      name: "pen",
      count: 2,
      price: 0,
      gift: false,
    });
  });

  test("gets back its extra fields, classes and constants", () => {
    const newer = new Schema({
      ...TYPES,
      "t.Color": { enum: ["RED", "GREEN", "TEAL"] },
      "t.Cat": { extends: "t.Animal", fields: { lives: "long", weight: "double", since: "java.time.LocalDate" } },
      "t.Home": { fields: { dog: "t.Dog", pet: "t.Animal", ids: "java.util.Set<Long>", rent: "java.math.BigDecimal" } },
    });
    const pet = { $class: "t.Cat", name: "Tom", lives: 9n, weight: 4, since: "2020-01-01" };
    const bytes = encode("t.Home", { dog: null, pet, ids: [1n], rent: "1.50" }, newer);
    const home = decode("t.Home", bytes);
    expect(home.pet).toMatchObject({ $class: "t.Cat", name: "Tom", lives: 9n, weight: 4 });
    expect(encode("t.Home", { ...home })).toEqual(bytes);

    expect(() => encode("t.Color", "TEAL")).toThrow('expected a t.Color (RED, GREEN), got "TEAL"');
    const teal = encode("t.Color", "TEAL", newer);
    expect(encode("t.Color", decode("t.Color", teal))).toEqual(teal);
  });
});
