export { type GenerateResult, generate } from "./cli/generate.js";
export type { GenerateOptions } from "./cli/options.js";
export { CodegenError } from "./model/codegen-error.js";
