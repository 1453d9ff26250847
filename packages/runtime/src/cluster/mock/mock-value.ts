import { JsonReader } from "../../codecs/json/json-reader.js";
import { DEFAULT_LIMITS } from "../../core/limits.js";
import { type Method, returnsVoid } from "../../core/service.js";
import { absentValue, emptyValue } from "./empty-values.js";

/** What follows `return` in a mock, as a value of the method's type. Each call gets a value of its own. */
export async function mockValue(text: string, method: Method): Promise<unknown> {
  if (text === "empty") return emptyValue(method);
  if (text === "" || text === "null") return absentValue(method);
  if (method.format === "proto") {
    const { fromJsonString } = await import("@bufbuild/protobuf");
    return fromJsonString(method.proto.output, text);
  }
  const shape = method.returns;
  if (returnsVoid(method)) return undefined;
  const reader = new JsonReader(method.schema, DEFAULT_LIMITS);
  const quoted = /^(["'])(.*)\1$/s.exec(text)?.[2];
  const isJson = shape.className !== "java.lang.String" && /^([[{]|(true|false|-?\d+(\.\d+)?)$)/.test(text);
  return isJson ? reader.parse(text, shape, "result") : reader.convert(quoted ?? text, shape, "result");
}
