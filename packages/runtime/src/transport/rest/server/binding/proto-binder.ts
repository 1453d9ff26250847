import { type DescField, type DescMethod, type JsonObject, ScalarType } from "@bufbuild/protobuf";
import { mismatch, tooDeep } from "../../../../codecs/json/json-error.js";
import { parseJson } from "../../../../codecs/json/parse-json.js";
import { fieldsAt, readMessage, requireFields, writeMessage } from "../../../../codecs/protobuf/proto-json.js";
import type { HttpRoute } from "../../../../core/http-route.js";
import { isUint8Array } from "../../../../v8/realms.js";
import { setProperty } from "../../../../v8/set-property.js";
import { isRecord } from "../../wire/arguments.js";
import { groupByName } from "./bean.js";
import type { Binder } from "./binder.js";
import type { Input } from "./input.js";

/** Fills a request message from the body, then the query, then the path, as `google.api.http` describes. */
export class ProtoBinder implements Binder {
  readonly resultKind = "other";
  readonly resultShape = undefined;
  readonly resultName: string;
  readonly #method: DescMethod;
  /** Where the body goes: no field for the whole message, undefined for nowhere. */
  readonly #body: readonly DescField[] | undefined;
  readonly #responseBody: DescField | undefined;

  constructor(method: DescMethod, { body = "*", responseBody }: HttpRoute, variables: readonly string[]) {
    for (const name of variables) if (name !== "") requireFields(method.input, name);
    this.resultName = method.output.name;
    this.#method = method;
    this.#body = body === "" ? undefined : body === "*" ? [] : requireFields(method.input, body);
    this.#responseBody = responseBody ? requireFields(method.output, responseBody)[0] : undefined;
  }

  bind(input: Input): unknown[] {
    const { input: type } = this.#method;
    let json = this.#fromBody(input);
    for (const source of ["param", "path"] as const) {
      for (const [name, texts] of groupByName(input.pairs(source))) {
        const fields = fieldsAt(type, name);
        const field = fields?.at(-1);
        if (fields === undefined || field === undefined) continue;
        if (fields.length > input.limits.nestingDepth) throw tooDeep(input.limits.nestingDepth);
        const values = texts.map((text) => fromText(field, text));
        json = withMember(json, fields, field.fieldKind === "list" ? values : values[0]);
      }
    }
    return [readMessage(this.#method, type, json, input.allowance)];
  }

  fit(): number {
    return 0;
  }

  toJson(result: unknown): string {
    const field = this.#responseBody;
    const write = (withDefaults: boolean): JsonObject =>
      writeMessage(this.#method, this.#method.output, result, withDefaults) as JsonObject;
    if (field === undefined) return JSON.stringify(write(false));
    return JSON.stringify(write(false)[field.jsonName] ?? write(true)[field.jsonName] ?? null);
  }

  #fromBody(input: Input): unknown {
    const document = this.#body === undefined ? undefined : input.document();
    if (this.#body === undefined || document === undefined) return {};
    if (isUint8Array(document)) throw mismatch("JSON", "binary data");
    const isText = typeof document === "string" && input.request.mediaType === "text/plain";
    const body = isText ? parseJson(document, input.limits.nestingDepth, input.allowance) : document;
    // Like any other method, this one may be given an array of its arguments.
    const wrapped = this.#body.length === 0 && Array.isArray(body) && body.length === 1 && isRecord(body[0]);
    const wellKnown = this.#method.input.typeName.startsWith("google.protobuf.");
    return withMember({}, this.#body, wrapped && !wellKnown ? body[0] : body);
  }
}

function fromText(field: DescField, text: string): unknown {
  const isBoolean = field.scalar === ScalarType.BOOL || field.message?.typeName === "google.protobuf.BoolValue";
  if (isBoolean && (text === "true" || text === "false")) return text === "true";
  return field.enum !== undefined && /^-?\d+$/.test(text) ? Number(text) : text;
}

/** Sets the member at `fields`, replacing one that the body gave under either of its names. */
function withMember(json: unknown, [field, ...deeper]: readonly DescField[], value: unknown): unknown {
  if (field === undefined) return value;
  if (!isRecord(json)) throw mismatch("an object", json);
  const key = Object.hasOwn(json, field.name) ? field.name : field.jsonName;
  setProperty(json, key, withMember((Object.hasOwn(json, key) && json[key]) || {}, deeper, value));
  return json;
}
