import { type Method, returnsVoid } from "../../core/service.js";
import type { Scalar, Shape } from "../../schema/shape.js";
import type { LongMode } from "../../schema/spec.js";

/** Java's `ReflectUtils.getEmptyObject` stops filling in fields at this depth. */
const FILLED_LEVELS = 2;

/** What a method returns when there is no answer: null, or the empty value where its type rules null out. */
export async function absentValue(method: Method): Promise<unknown> {
  return method.format === "java" && method.returns.nullable && !returnsVoid(method) ? null : emptyValue(method);
}

/** Zero, false, an empty string, list or map, or an object of such fields. Null for a type with no such value. */
export async function emptyValue(method: Method): Promise<unknown> {
  if (method.format === "java") return emptyOf(method.returns, method.schema.long, 0);
  const { create } = await import("@bufbuild/protobuf");
  return create(method.proto.output);
}

function emptyOf(shape: Shape, long: LongMode, level: number): unknown {
  if (level > FILLED_LEVELS && (shape.nullable || shape.kind === "object")) return null;
  switch (shape.kind) {
    case "scalar":
      return emptyScalar(shape.scalar, long);
    case "list":
      return [];
    case "map":
      return shape.form === "record" ? {} : new Map();
    case "object":
      if (shape.abstract || shape.exception !== undefined) return null;
      return Object.fromEntries(shape.fields.map((field) => [field.property, emptyOf(field.shape, long, level + 1)]));
    default:
      return null;
  }
}

function emptyScalar(scalar: Scalar, long: LongMode): unknown {
  switch (scalar) {
    case "void":
      return undefined;
    case "boolean":
      return false;
    case "byte":
    case "short":
    case "int":
    case "float":
    case "double":
      return 0;
    case "long":
      return { bigint: 0n, string: "0", number: 0 }[long];
    case "char":
      return "\0";
    case "string":
    case "chars":
      return "";
    case "bytes":
      return new Uint8Array();
    default:
      return null;
  }
}
