/** Where a route puts a Java method's arguments. The server, the client and the OpenAPI document all go by this. */
import { numberLiteral } from "../../../codecs/json/parse-json.js";
import type { HttpBinding, HttpRoute } from "../../../core/http-route.js";
import type { JavaMethod } from "../../../core/service.js";
import type { Shape } from "../../../schema/shape.js";
import { isObjectLiteral } from "../../../v8/realms.js";

/** A parameter and its source on one route. */
export interface Argument {
  readonly name: string;
  readonly shape: Shape;
  readonly binding: HttpBinding;
}

const AUTO: HttpBinding = { from: "auto" };

export function argumentsOf({ parameters }: JavaMethod, { args = {} }: HttpRoute): Argument[] {
  const stranger = Object.keys(args).find((key) => !parameters.some(({ name }) => name === key));
  if (stranger !== undefined) throw new Error(`the method has no parameter ${stranger}`);
  return parameters.map(({ name, shape }) => ({ name, shape, binding: bindingOf(args, name) ?? AUTO }));
}

/** The source that a route gives a parameter, or that a binding gives a field. */
export function bindingOf(bindings: HttpRoute["args"], name: string): HttpBinding | undefined {
  return bindings !== undefined && Object.hasOwn(bindings, name) ? bindings[name] : undefined;
}

export function simpleNameOf(shape: Shape, fallback: string): string {
  return shape.kind === "object" ? shape.className.replace(/.*[.$]/, "") : fallback;
}

export function isBytes(shape: Shape): boolean {
  return shape.kind === "scalar" && shape.scalar === "bytes";
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  const isPlain = isObjectLiteral(value);
  return isPlain && numberLiteral(value) === undefined;
}
