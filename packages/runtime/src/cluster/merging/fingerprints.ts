import { createHash } from "node:crypto";
import { isDate, isError, isMap, isSet, isUint8Array } from "../../v8/realms.js";

const LONGEST_TEXT = 64;

/**
 * Gives short texts that are equal when their values are. A shared part is read once, so the time follows the
 * size of a reply on the wire. A value that lies on a cycle is equal only to itself.
 */
export class Fingerprints {
  readonly #known = new Map<unknown, string>();

  of(value: unknown): string {
    const isSmall = typeof value === "string" ? value.length <= LONGEST_TEXT : typeof value !== "object" || !value;
    if (isSmall) return shorten(scalarText(value));
    let print = this.#known.get(value);
    if (print === undefined) {
      this.#known.set(value, `@${this.#known.size}`);
      print = shorten(typeof value === "string" ? scalarText(value) : this.#objectText(value as object));
      this.#known.set(value, print);
    }
    return print;
  }

  #objectText(value: object): string {
    if (isDate(value)) return `Date(${value.getTime()})`;
    if (isUint8Array(value)) return `Bytes(${Buffer.from(value).toString("base64")})`;
    if (Array.isArray(value)) return `[${value.map((item) => this.of(item))}]`;
    const entries = isMap(value) || isSet(value) ? [...value.entries()] : Object.entries(value);
    const kind = isError(value) ? `Error(${this.of(value.message)})` : isMap(value) ? "Map" : "";
    return `${kind}{${entries.map(([key, item]) => `${this.of(key)}:${this.of(item)}`).sort()}}`;
  }
}

function scalarText(value: unknown): string {
  if (typeof value === "string") return JSON.stringify(value);
  if (typeof value === "bigint") return `${value.toString(16)}n`;
  return Object.is(value, -0) ? "-0" : String(value);
}

function shorten(text: string): string {
  return text.length <= LONGEST_TEXT ? text : `#${createHash("sha256").update(text).digest("base64")}`;
}
