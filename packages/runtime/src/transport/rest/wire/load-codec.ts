import type { DocumentCodec, Format } from "./media-type.js";

/** Undefined for the formats that need no library. */
export function loadCodec(format: Format | undefined): Promise<DocumentCodec> | undefined {
  if (format === "xml") return import("./xml.js").then(({ xmlCodec }) => xmlCodec);
  return format === "yaml" ? import("./yaml.js").then(({ yamlCodec }) => yamlCodec) : undefined;
}
