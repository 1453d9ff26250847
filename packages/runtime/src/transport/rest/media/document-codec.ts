import type { Shape } from "../../../schema/shape.js";
import type { Format } from "./media-type.js";

/** A format other than JSON, as a translation to and from what `parseJson` returns. Its errors are JsonErrors. */
export interface DocumentCodec {
  /** `shape` is a guide, where the format does not tell a list from a single value. */
  parse(text: string, shape: Shape | undefined, nestingDepth: number): unknown;
  /** `name` is that of the value's type. */
  format(value: unknown, shape: Shape | undefined, name: string): string;
}

/** Undefined for the formats that need no library. */
export function loadCodec(format: Format | undefined): Promise<DocumentCodec> | undefined {
  if (format === "xml") return import("./xml.js").then(({ xmlCodec }) => xmlCodec);
  return format === "yaml" ? import("./yaml.js").then(({ yamlCodec }) => yamlCodec) : undefined;
}
