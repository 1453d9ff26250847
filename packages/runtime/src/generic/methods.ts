import type { JavaMethod } from "../core/service.js";
import { defineMethod } from "../descriptors/java-service.js";
import type { MethodSpec } from "../descriptors/service-spec.js";
import { sourceNameOf } from "../schema/class-names.js";
import { Schema } from "../schema/schema.js";

export const INVOKE = "$invoke";
export const ECHO = "$echo";

const INVOKE_PARAMS = { method: "String!", types: "String[]", args: "Object[]" };
const PARAMETER = /\[{0,255}(?:[ZBCSIJFD]|L[^;]+;)/gy;
const MAX_PARAMETERS = 255;
/** Callers may take method names from their own peers, so only this many are remembered. */
const MAX_NAMED = 1024;
const MAX_NAME_LENGTH = 256;

/** The methods of Dubbo's `GenericService` and `EchoService`. Their values have no declared types. */
export class GenericMethods {
  readonly schema = new Schema({});
  readonly invoke = this.#define(INVOKE, { params: INVOKE_PARAMS });
  readonly invokeAsync = this.#define("$invokeAsync", { params: INVOKE_PARAMS, future: true });
  readonly echo = this.#define(ECHO, { params: { value: "Object" }, optional: true });
  readonly #named = new Map<string, JavaMethod>();

  find(name: string, descriptor: string | undefined): JavaMethod | undefined {
    return [this.invoke, this.invokeAsync, this.echo].find(
      (method) => method.name === name && (descriptor ?? method.descriptor) === method.descriptor,
    );
  }

  /** `$invoke` under the name of the method that it calls, which is the one that settings, rules and filters want. */
  named(name: string, localName: string): JavaMethod {
    const key = `${localName} ${name}`;
    let method = this.#named.get(key);
    if (method === undefined) {
      method = { ...this.invoke, name, localName, wireName: INVOKE };
      if (this.#named.size < MAX_NAMED && name.length <= MAX_NAME_LENGTH) this.#named.set(key, method);
    }
    return method;
  }

  /** The method of a typed call, as far as the call itself describes it. Undefined for a malformed descriptor. */
  described(name: string, descriptor: string): JavaMethod | undefined {
    const parts: string[] = [];
    for (const [part] of descriptor.matchAll(PARAMETER)) if (parts.push(part) > MAX_PARAMETERS) return undefined;
    if (parts.join("") !== descriptor) return undefined;
    const params = Object.fromEntries(parts.map((_, index) => [`arg${index}`, "Object"]));
    const parameterTypes = parts.map((part) => sourceNameOf(`[${part.replaceAll("/", ".")}`).slice(0, -"[]".length));
    return { ...this.#define(INVOKE, { name, params }), parameterTypes, descriptor };
  }

  #define(localName: string, spec: MethodSpec): JavaMethod {
    return { ...defineMethod(this.schema, localName, { returns: "Object", http: [], ...spec }), generic: true };
  }
}
