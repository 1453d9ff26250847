/** Between a browser's JSON and the values of generated code. */
export { type ArgumentsOf, fromJson } from "./integrations/json/from-json.js";
export { httpStatusOf } from "./integrations/json/http-status.js";
export type { Json, JsonValue } from "./integrations/json/json-type.js";
export { toJson } from "./integrations/json/to-json.js";
