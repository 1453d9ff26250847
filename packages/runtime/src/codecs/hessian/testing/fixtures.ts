import { DEFAULT_LIMITS, type Limits } from "../../../core/limits.js";
import { JavaException } from "../../../schema/java-exception.js";
import { Schema } from "../../../schema/schema.js";
import type { TypeSpec } from "../../../schema/spec.js";
import { Decoder } from "../decoder.js";
import { Encoder } from "../encoder.js";

export class ShopException extends JavaException {
  static override readonly className: string = "com.acme.shop.ShopException";
}

export class SoldOutException extends ShopException {
  static override readonly className: string = "org.other.stock.SoldOutException";
}

export const TYPES: Record<string, TypeSpec> = {
  "t.Order": { fields: { id: "long", note: "String", items: "java.util.List<t.Item>" } },
  "t.Item": { fields: { sku: "long", name: "String", count: "int", price: "double", gift: "boolean" } },
  "t.Color": { enum: ["RED", "GREEN"] },
  "t.Node": { fields: { name: "String", next: "t.Node", any: "Object" } },
  "t.Animal": { abstract: true, fields: { name: "String" } },
  "t.Dog": { extends: "t.Animal", fields: { tricks: "int" } },
  "t.Home": { fields: { dog: "t.Dog", pet: "t.Animal" } },
  "t.Box": { typeParameters: ["T"], fields: { value: "T" } },
  "t.Pair": { record: true, fields: { left: "t.Node", right: "t.Node" } },
  "t.Parent": { fields: { id: "int", tag: "String" } },
  "t.Child": { extends: "t.Parent", fields: { id: "long", tag: "java.util.List<String>" } },
  "t.Odd": { fields: { ["__proto__"]: "t.Node", constructor: "String" as const, 'a"]; throw 1; //': "int" } },
  [ShopException.className]: {
    extends: "RuntimeException",
    exception: ShopException,
    fields: { code: "int", message: "String" },
  },
  [SoldOutException.className]: {
    extends: ShopException.className,
    exception: SoldOutException,
    fields: { sku: "Long" },
  },
};

export const schema = new Schema(TYPES);

export function encode(type: string, value: unknown, using = schema, limits: Limits = DEFAULT_LIMITS): Buffer {
  const encoder = new Encoder(limits);
  encoder.begin(using);
  encoder.writeValue(using.resolve(type), value, "value");
  return encoder.finish();
}

export function decoderOf(bytes: Buffer, using = schema, limits: Limits = DEFAULT_LIMITS): Decoder {
  const decoder = new Decoder(limits);
  decoder.begin(using, bytes, 0, bytes.length);
  return decoder;
}

// biome-ignore lint/suspicious/noExplicitAny: tests look inside what they decode
export function decode(type: string, bytes: Buffer, using = schema, limits: Limits = DEFAULT_LIMITS): any {
  const decoder = decoderOf(bytes, using, limits);
  const value = decoder.readValue(using.resolve(type), "value");
  if (!decoder.done) throw new Error("bytes were left over");
  return value;
}

export function echo(type: string, value: unknown, using = schema): ReturnType<typeof decode> {
  return decode(type, encode(type, value, using), using);
}

/** Hessian by hand: a number is a byte, and a string is a Hessian string. */
export function wire(...parts: (number | string | Buffer)[]): Buffer {
  return Buffer.concat(
    parts.map((part) =>
      typeof part === "number" ? Buffer.of(part) : typeof part === "string" ? encode("String", part) : part,
    ),
  );
}

export function int(value: number): Buffer {
  return encode("int", value);
}

export function definition(className: string, ...fieldNames: string[]): Buffer {
  return wire(0x43, className, int(fieldNames.length), ...fieldNames);
}
