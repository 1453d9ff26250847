import type { Allowance } from "../../../../codecs/expansion.js";
import { jsonAllowance } from "../../../../codecs/json/json-cost.js";
import { JsonError } from "../../../../codecs/json/json-error.js";
import type { HttpRoute } from "../../../../core/http-route.js";
import type { JavaMethod } from "../../../../core/service.js";
import type { Shape } from "../../../../schema/shape.js";
import { isUint8Array } from "../../../../v8/realms.js";
import { type Argument, argumentsOf, isBytes, isRecord, simpleNameOf } from "../../wire/arguments.js";
import { HttpError } from "../../wire/http-error.js";
import type { JsonCodec } from "../../wire/json-codecs.js";
import type { ResultKind } from "../negotiate.js";
import type { Binder } from "./binder.js";
import type { Input } from "./input.js";
import { resolve } from "./sources.js";

export class JavaBinder implements Binder {
  readonly resultKind: ResultKind;
  readonly resultShape: Shape;
  readonly resultName: string;
  readonly #arguments: readonly Argument[];
  readonly #codec: JsonCodec;
  /** Whether `auto` arguments may look in the body. */
  readonly #sharesBody: boolean;

  constructor(method: JavaMethod, route: HttpRoute, codec: JsonCodec) {
    const { returns } = method;
    this.resultKind = isBytes(returns) ? "bytes" : returns.className === "java.lang.String" ? "string" : "other";
    this.resultShape = returns;
    this.resultName = simpleNameOf(returns, "result");
    this.#arguments = argumentsOf(method, route);
    this.#codec = codec;
    this.#sharesBody = !this.#arguments.some(({ binding }) => binding.from === "body");
  }

  bind(input: Input, allowance: Allowance = input.allowance): unknown[] {
    return this.#arguments.map((argument, index) => {
      const { name, shape, binding } = argument;
      const looksInBody = binding.from === "auto" && this.#sharesBody && input.request.body.length > 0;
      const inBody = looksInBody ? this.#fromBody(input, argument, index) : undefined;
      const value = inBody === undefined ? resolve(input, binding, shape, name) : inBody;
      return this.#codec.reader.convert(value, shape, binding.name ?? name, allowance);
    });
  }

  fit(input: Input): number {
    const count = this.#arguments.length;
    try {
      const body = input.document();
      const sent = new Set([...input.request.params.keys(), ...(isRecord(body) ? Object.keys(body) : [])]);
      const named = this.#arguments.filter(({ name, binding }) => sent.has(binding.name ?? name)).length;
      const unnamed = Array.isArray(body) ? body.length : Number(body !== undefined || sent.size > 0);
      // The arguments of this trial are dropped, so the call does not pay for them.
      this.bind(input, jsonAllowance(input.limits));
      // Each argument that is named counts for the overload; each that is left over or unfilled counts against it.
      return 1000 + 2 * named - Math.abs(count - (named || unnamed));
    } catch (error) {
      if (error instanceof JsonError || error instanceof HttpError) return -1;
      throw error;
    }
  }

  toJson(result: unknown): string {
    return this.#codec.writer.write(result, this.resultShape, "result");
  }

  /** The body is an array of all the arguments, an object keyed by their names, or the only argument itself. */
  #fromBody(input: Input, argument: Argument, index: number): unknown {
    const count = this.#arguments.length;
    const { name, shape } = argument;
    const body = input.document(count === 1 ? shape : undefined);
    if (body === undefined || body === null) return body;
    if (count === 1) return this.#onlyArgument(input, body, argument);
    if (isRecord(body)) return Object.hasOwn(body, name) ? body[name] : undefined;
    if (!Array.isArray(body)) return undefined;
    if (body.length !== count) throw new HttpError(400, `Expected an array of ${count} arguments, got ${body.length}`);
    return body[index];
  }

  #onlyArgument(input: Input, body: unknown, { name, shape }: Argument): unknown {
    if (shape.kind === "unknown") return body;
    if (isUint8Array(body)) return isBytes(shape) ? body : input.request.text;
    if (typeof body === "string" && isBytes(shape)) return new Uint8Array(input.request.body);
    if (Array.isArray(body)) {
      const wrapped = body.length === 1 && (!(shape.kind === "list" || isBytes(shape)) || !this.#fits(body, shape));
      return wrapped ? body[0] : body;
    }
    if (!isRecord(body) || shape.kind === "map") return body;
    if (shape.kind === "object") {
      const wrapped = Object.hasOwn(body, name) && !shape.fields.some((field) => field.name === name);
      return wrapped && Object.keys(body).length === 1 ? body[name] : body;
    }
    if (Object.hasOwn(body, name)) return body[name];
    if (Object.keys(body).length === 0) return undefined;
    // Java hands a String parameter the JSON itself.
    return shape.className === "java.lang.String" ? input.request.text : body;
  }

  #fits(value: unknown, shape: Shape): boolean {
    try {
      this.#codec.reader.convert(value, shape);
      return true;
    } catch {
      return false;
    }
  }
}
