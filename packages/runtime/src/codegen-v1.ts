/** What generated code imports. It is not meant for code written by hand, and it only ever grows. */
import { Schema } from "./schema/schema.js";
import type { LongMode, TypeSpec } from "./schema/spec.js";

export type { CallOptions, Context } from "./core/invoker.js";
export type { Service } from "./core/service.js";
export type { Callback, CallbackStub } from "./descriptors/callback.js";
export type { Defaulted, Init, Mandatory } from "./descriptors/init.js";
export { defineService } from "./descriptors/java-service.js";
export { defineProtoService } from "./descriptors/proto-service.js";
export { JavaException, type JavaExceptionInit } from "./schema/java-exception.js";
export type { Schema };

/** Collects an API's classes, by binary name. */
export function defineTypes(
  types: Readonly<Record<string, TypeSpec>>,
  options: { long?: LongMode; docs?: Readonly<Record<string, string>> } = {},
): Schema {
  return new Schema(types, options.long, options.docs);
}

/** Goes up by one whenever the generator starts to rely on an addition to this module or to `spec.ts`. */
const REVISION = 2;

/** Stops code that needs more than this runtime has. Every generated `index.ts` calls it. */
export function requireRevision(revision: number): void {
  if (revision <= REVISION) return;
  throw new Error(
    `this generated code needs revision ${revision} of the runtime contract codegen-v1, but the installed runtime ` +
      `has revision ${REVISION}: update the runtime, or generate again with the generator of the runtime's version`,
  );
}
