import type { DescField, DescMethod } from "@bufbuild/protobuf";
import type { Allowance } from "../../../codecs/expansion.js";
import { readMessage, requireFields, writeMessage } from "../../../codecs/protobuf/proto-json.js";
import type { HttpRoute } from "../../../core/http-route.js";
import { isRecord } from "../wire/arguments.js";
import type { Caller } from "./caller.js";
import type { RequestBuilder } from "./request-builder.js";

/** Spreads a request message over the path, the body and the query, as `google.api.http` describes. */
export class ProtoCaller implements Caller {
  readonly resultShape = undefined;
  readonly #method: DescMethod;
  readonly #body: string;
  readonly #responseBody: string | undefined;
  readonly #variables: readonly string[];

  constructor(method: DescMethod, { body = "*", responseBody }: HttpRoute, variables: readonly string[]) {
    this.#method = method;
    this.#body = body;
    this.#responseBody = responseBody;
    this.#variables = variables.filter((name) => name !== "");
  }

  fill(builder: RequestBuilder, [message]: readonly unknown[]): void {
    const { input } = this.#method;
    const json = writeMessage(this.#method, input, message);
    for (const name of this.#variables) {
      const fields = requireFields(input, name);
      // A zero is left out of the JSON, but a path needs it.
      builder.add("path", name, take(json, fields) ?? take(writeMessage(this.#method, input, message, true), fields));
    }
    const whole = this.#body === "*" && builder.takesBody;
    const body = whole
      ? json
      : this.#body === "" || this.#body === "*"
        ? undefined
        : take(json, requireFields(input, this.#body));
    if (body !== undefined) builder.document = { content: JSON.stringify(body), name: input.name };
    if (!whole) builder.add("param", "", json);
  }

  read(value: unknown, allowance: Allowance): unknown {
    const json = this.#responseBody ? { [this.#responseBody]: value ?? null } : (value ?? {});
    return readMessage(this.#method, this.#method.output, json, allowance, "response");
  }
}

/** Removes a member from a message's JSON, and returns it. */
function take(json: unknown, [field, ...deeper]: readonly DescField[]): unknown {
  if (field === undefined || !isRecord(json) || !Object.hasOwn(json, field.jsonName)) return undefined;
  const member = json[field.jsonName];
  if (deeper.length > 0) return take(member, deeper);
  delete json[field.jsonName];
  return member;
}
