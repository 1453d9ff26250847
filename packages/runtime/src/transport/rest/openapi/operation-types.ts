import type { JsonSchema } from "./components.js";

export interface ParameterObject {
  readonly name: string;
  readonly in: "path" | "query" | "header" | "cookie";
  readonly required?: boolean;
  readonly schema: JsonSchema;
  readonly [member: string]: unknown;
}

/** What depends on a method's types. */
export interface OperationTypes {
  readonly parameters: ParameterObject[];
  /** `type` is the media type for a route that names none. */
  body: { readonly schema: JsonSchema; readonly type: string; readonly required: boolean } | undefined;
  readonly result: { readonly schema: JsonSchema; readonly type: string };
}
