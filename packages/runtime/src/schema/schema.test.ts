import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { defineMethod } from "../descriptors/java-service.js";
import { sourceNameOf } from "./class-names.js";
import { JavaException } from "./java-exception.js";
import { Schema } from "./schema.js";
import { formatType, parseType } from "./type-expression.js";

class Missing extends JavaException {
  static className = "a.Missing";
}

const schema = new Schema({
  "a.Color": { enum: ["RED"] },
  "a.Base": { typeParameters: ["T extends a.Item"], abstract: true, fields: { id: "String", data: "T" } },
  "a.Page": { typeParameters: ["E"], extends: "a.Base<java.util.List<E>>", fields: { id: "long", first: "E" } },
  "a.Item": { fields: { next: "a.Item", name_: { type: "String!", name: "name" } } },
  "a.Tree": { extends: "java.util.ArrayList<a.Tree>" },
  "a.Missing": { extends: "RuntimeException", exception: Missing },
});

const fieldsOf = (fields) => fields.map((field) => `${field.name}: ${field.shape.signature} as ${field.erased}`);

describe("Schema", () => {
  test("binds type arguments through the superclass, and sets shadowed fields apart", () => {
    const page = schema.resolve("a.Page<Long>");
    expect(fieldsOf(page.fields)).toEqual([
      "data: java.util.List<Long> as a.Item",
      "id: long as long",
      "first: Long as java.lang.Object",
    ]);
    expect(fieldsOf(page.shadowed)).toEqual(["id: String as java.lang.String"]);
  });

  test("reads a raw type's variables as their bounds", () => {
    expect(schema.resolve("a.Base").fields[1].shape).toBe(schema.resolve("a.Item"));
  });

  test("infers a subclass's type arguments from the declared type", () => {
    const declared = schema.resolve("a.Base<java.util.List<a.Color>>");
    expect(schema.subtype(declared, "a.Page").signature).toBe("a.Page<a.Color>");
    expect(schema.subtype(declared, "a.Item")).toBeUndefined();
    expect(schema.subtype(schema.resolve("Exception"), "a.Missing").exception).toBe(Missing);
  });

  test("resolves a class that is a list of itself", () => {
    const tree = schema.resolve("a.Tree");
    expect(tree).toMatchObject({ kind: "list", implementation: "a.Tree" });
    expect(tree.element).toBe(tree);
  });

  test.each([
    ["int", { kind: "scalar", nullable: false, primitive: true }],
    ["Integer", { kind: "scalar", nullable: true, primitive: false }],
    ["String!", { className: "java.lang.String", nullable: false }],
    ["byte[]", { scalar: "bytes" }],
    ["String[][]", { kind: "list", className: "[[Ljava.lang.String;", implementation: undefined }],
    ["java.util.Set<?>", { implementation: "java.util.HashSet" }],
    ["java.util.Map<a.Color, Long>", { form: "record" }],
    ["java.util.Map<Long, Long>", { form: "map" }],
    ["b.NotSupplied<a.Item>", { kind: "unknown", className: "b.NotSupplied" }],
  ])("resolves %s", (type, expected) => {
    expect(schema.resolve(type)).toMatchObject(expected);
  });

  test("describes a method by the erasure of its declaration", () => {
    const params = { item: { type: "a.Item", erased: "Object" }, ids: "long[]", on: "boolean" };
    const method = defineMethod(schema, "saveItem", { name: "save", params });
    expect(method.descriptor).toBe("Ljava/lang/Object;[JZ");
    expect(method.parameterTypes.map(sourceNameOf)).toEqual(["java.lang.Object", "long[]", "boolean"]);
  });
});

describe("type expressions", () => {
  const { type } = fc.letrec((tie) => ({
    type: fc.oneof(
      { maxDepth: 4 },
      fc.record({ name: fc.constantFrom("int", "?", "a.B$C", "订单"), args: fc.constant([]), notNull: fc.boolean() }),
      fc.record({ name: fc.constant("[]"), args: fc.tuple(tie("type")), notNull: fc.boolean() }),
      fc.record({ name: fc.constant("a.G"), args: fc.array(tie("type"), { maxLength: 3 }), notNull: fc.boolean() }),
    ),
  }));

  test("parse back from their printed form", () => {
    fc.assert(
      fc.property(type, (expression) => {
        expect(parseType(formatType(expression))).toEqual(expression);
      }),
      { seed: 1 },
    );
  });

  test.each(["", "a<", "a<b", "a<>", "a b", "a[", "<a>", "a<b,>"])("refuse %j", (text) => {
    expect(() => parseType(text)).toThrow("is not a Java type");
  });
});
