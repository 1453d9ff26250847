/** What generated code imports. It is not meant for code written by hand, and it only ever grows. */
import { Schema } from "./core/schema/schema.js";
import type { LongMode, TypeSpec } from "./core/schema/spec.js";

export type { CallOptions, Context } from "./core/invoker.js";
export { JavaException, type JavaExceptionInit } from "./core/java-exception.js";
export { defineService } from "./core/java-service.js";
export { defineProtoService } from "./core/proto-service.js";
export type { Service } from "./core/service.js";
export type { Schema };

/** Collects an API's classes, by binary name. */
export function defineTypes(types: Readonly<Record<string, TypeSpec>>, options: { long?: LongMode } = {}): Schema {
  return new Schema(types, options.long);
}
