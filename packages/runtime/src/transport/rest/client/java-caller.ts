import type { Allowance } from "../../../codecs/expansion.js";
import { jsonName, memberShape } from "../../../codecs/json/json-fields.js";
import { parseJson } from "../../../codecs/json/parse-json.js";
import type { HttpBinding, HttpRoute } from "../../../core/http-route.js";
import type { JavaMethod } from "../../../core/service.js";
import type { Shape } from "../../../schema/shape.js";
import { isUint8Array } from "../../../v8/realms.js";
import { type Argument, argumentsOf, bindingOf, isRecord, simpleNameOf } from "../wire/arguments.js";
import type { JsonCodec } from "../wire/json-codecs.js";
import { BINARY, JSON_TYPE } from "../wire/media-type.js";
import type { Part } from "../wire/multipart.js";
import type { Caller } from "./caller.js";
import type { RequestBuilder } from "./request-builder.js";

export class JavaCaller implements Caller {
  readonly resultShape: Shape;
  readonly #arguments: readonly Argument[];
  readonly #codec: JsonCodec;
  readonly #bareStrings: boolean;

  /** `bareStrings` is for RESTEasy, which hands a String parameter the body as it is, quotes included. */
  constructor(method: JavaMethod, route: HttpRoute, codec: JsonCodec, bareStrings: boolean) {
    this.#bareStrings = bareStrings;
    this.resultShape = method.returns;
    this.#arguments = argumentsOf(method, route);
    this.#codec = codec;
  }

  fill(builder: RequestBuilder, args: readonly unknown[]): void {
    const bodyIsFree = builder.takesBody && !this.#arguments.some(({ binding }) => /body|form|part/.test(binding.from));
    const inBody = this.#arguments.map(({ name, shape, binding }, index) => {
      const auto = binding.from === "auto" && !builder.hasVariable(name);
      if (auto && bodyIsFree) return this.#codec.writer.write(args[index], shape, name);
      this.#place(builder, binding, shape, name, args[index]);
      return undefined;
    });
    const [first] = this.#arguments;
    if (first === undefined || inBody.every((json) => json === undefined)) return;
    // An array works with providers that were compiled without parameter names.
    builder.document =
      inBody.length === 1
        ? { content: inBody[0] as string, shape: first.shape, name: simpleNameOf(first.shape, first.name) }
        : { content: `[${inBody.map((json) => json ?? "null").join(",")}]`, name: "arguments" };
  }

  read(value: unknown, allowance: Allowance): unknown {
    return this.#codec.reader.convert(value, this.resultShape, "result", allowance);
  }

  #place(builder: RequestBuilder, binding: HttpBinding, shape: Shape, javaName: string, value: unknown): void {
    const { from, name = javaName, fields } = binding;
    if (from === "none" || value === null || value === undefined) return;
    if (from === "part") {
      this.#placeParts(builder, shape, name, value);
      return;
    }
    if (from === "body") {
      const bare = this.#bareStrings && typeof value === "string" && shape.className === "java.lang.String";
      const content = bare
        ? Buffer.from(value)
        : isUint8Array(value)
          ? value
          : this.#codec.writer.write(value, shape, name);
      builder.document = { content, shape, name: simpleNameOf(shape, name) };
      return;
    }
    const source = from === "auto" && builder.hasVariable(name) ? "path" : from;
    const plain = this.#plain(value, shape, name);
    if (shape.kind === "object" && isRecord(plain)) {
      for (const field of shape.fields) {
        const own = bindingOf(fields, field.name);
        if (own === undefined) continue;
        this.#place(builder, own, field.shape, field.name, (value as Record<string, unknown>)[field.property]);
        delete plain[jsonName(shape, field)];
      }
    }
    const flattens = shape.kind === "map" || (shape.kind === "object" && /auto|param|form|bean/.test(source));
    const isNested =
      isRecord(plain) || (Array.isArray(plain) && plain.some((item) => isRecord(item) || Array.isArray(item)));
    builder.add(
      source,
      flattens ? "" : name,
      isNested && !flattens ? this.#codec.writer.write(value, shape) : withMaps(plain, shape),
    );
  }

  #plain(value: unknown, shape: Shape, name: string): unknown {
    if (isUint8Array(value)) return Buffer.from(value).toString();
    return parseJson(this.#codec.writer.write(value, shape, name), Number.POSITIVE_INFINITY);
  }

  #placeParts(builder: RequestBuilder, shape: Shape, name: string, value: unknown): void {
    const part = value as Partial<Part> | null;
    if (shape.kind === "list" && Array.isArray(value)) {
      for (const item of value) this.#placeParts(builder, shape.element, name, item);
    } else if (shape.kind === "map" && isRecord(value)) {
      for (const [key, item] of Object.entries(value)) this.#placeParts(builder, shape.value, key, item);
    } else if (isUint8Array(value)) {
      builder.addPart(name, value, BINARY);
    } else if (isUint8Array(part?.bytes) && shape.kind === "unknown") {
      builder.addPart(name, part.bytes, part.contentType ?? BINARY, part.filename ?? name);
    } else if (typeof value === "string") {
      builder.addPart(name, value, "text/plain; charset=utf-8");
    } else {
      builder.addPart(name, this.#codec.writer.write(value, shape, name), JSON_TYPE);
    }
  }
}

/** JSON does not tell a map from an object, but parameter names do. */
function withMaps(plain: unknown, shape: Shape | undefined): unknown {
  if (shape?.kind === "list" && Array.isArray(plain)) return plain.map((item) => withMaps(item, shape.element));
  if (!isRecord(plain)) return plain;
  const members = Object.entries(plain).map(([key, member]): [string, unknown] => [
    key,
    withMaps(member, memberShape(shape, key)),
  ]);
  return shape?.kind === "map" ? new Map(members) : Object.fromEntries(members);
}
