import Negotiator from "negotiator";
import type { Shape } from "../../../schema/shape.js";
import { HttpError } from "./http-error.js";

export const ANY = "*/*";
export const JSON_TYPE = "application/json";
export const TEXT = "text/plain";
export const BINARY = "application/octet-stream";
export const FORM = "application/x-www-form-urlencoded";
export const MULTIPART = "multipart/form-data";
export const EVENTS = "text/event-stream";

/** How a body is written. */
export type Format = "json" | "xml" | "yaml" | "text" | "binary";

/** A format other than JSON, as a translation to and from what `parseJson` returns. Its errors are JsonErrors. */
export interface DocumentCodec {
  /** `shape` is a guide, where the format does not tell a list from a single value. */
  parse(text: string, shape: Shape | undefined, nestingDepth: number): unknown;
  /** `name` is that of the value's type. */
  format(value: unknown, shape: Shape | undefined, name: string): string;
}

const ACCEPT_ANY: readonly string[] = [ANY];
const ACCEPT_JSON: readonly string[] = [JSON_TYPE];

/** The suffixes and `format` values that Java's `ContentNegotiator` knows. */
const EXTENSIONS: ReadonlyMap<string, string> = new Map(
  Object.entries({
    [JSON_TYPE]: "json",
    "application/xml": "xml",
    "application/yaml": "yaml yml",
    [TEXT]: "plain txt md csv log properties",
    "text/html": "html htm xhtml",
    "text/css": "css",
    "text/javascript": "js",
    "text/proto": "proto",
    image: "jpg jpeg png gif bmp svg webp tiff ico",
    [BINARY]: "octet-stream zip gz 7z tar rar xls xlsx doc docx ppt pptx pdf mp3 m4a mp4 avi flv",
  }).flatMap(([type, names]) =>
    names.split(" ").map((name): [string, string] => [name, type === "image" ? `image/${name}` : type]),
  ),
);

export function typeOfExtension(extension: string): string | undefined {
  return EXTENSIONS.get(extension);
}

/** Java reads a body only for these methods. */
export function takesBody(method: string): boolean {
  return method === "POST" || method === "PUT" || method === "PATCH";
}

/** `text/plain` for `Text/Plain; charset=utf-8`. */
export function essenceOf(contentType: string): string {
  if (contentType === JSON_TYPE) return JSON_TYPE;
  const semicolon = contentType.indexOf(";");
  return (semicolon < 0 ? contentType : contentType.slice(0, semicolon)).trim().toLowerCase();
}

export function formatOf(essence: string): Format | undefined {
  if (essence === JSON_TYPE) return "json";
  if (essence === BINARY || essence.startsWith("image/")) return "binary";
  if (essence === "application/xhtml+xml") return "text";
  const structured = /^(?:application|text)\/(?:x-|[\w.-]+\+)?(json|xml|yaml)$/.exec(essence)?.[1];
  return (structured as Format | undefined) ?? (/^text\/[\w.+-]+$/.test(essence) ? "text" : undefined);
}

/** Whether a range such as `text/*` or `application/*+json` covers a type. */
export function covers(range: string, essence: string): boolean {
  const star = range.indexOf("*");
  if (star < 0) return range === essence;
  return star === 0 || (essence.startsWith(range.slice(0, star)) && essence.endsWith(range.slice(star + 1)));
}

export function acceptedTypes(accept: string | undefined): readonly string[] {
  if (accept === undefined || accept === ANY || accept === "") return ACCEPT_ANY;
  if (accept === JSON_TYPE) return ACCEPT_JSON;
  return new Negotiator({ headers: { accept: accept.toLowerCase() } }).mediaTypes();
}

export function charsetOf(contentType: string | undefined): string {
  if (contentType === undefined || contentType === JSON_TYPE) return "utf-8";
  return /;\s*charset="?([\w.:-]+)/i.exec(contentType)?.[1]?.toLowerCase() ?? "utf-8";
}

export function decodeText(bytes: Uint8Array, charset: string): string {
  const buffer = Buffer.isBuffer(bytes) ? bytes : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  if (charset === "utf-8")
    return buffer.toString("utf8", buffer[0] === 0xef && buffer[1] === 0xbb && buffer[2] === 0xbf ? 3 : 0);
  // TextDecoder reads this label as windows-1252.
  if (charset === "iso-8859-1") return buffer.toString("latin1");
  try {
    // Without a byte order mark, UTF-16 is big-endian, where TextDecoder assumes the opposite.
    return new TextDecoder(charset === "utf-16" && buffer[0] !== 0xff ? "utf-16be" : charset).decode(buffer);
  } catch {
    throw new HttpError(415, `Unsupported charset '${charset}'`);
  }
}
