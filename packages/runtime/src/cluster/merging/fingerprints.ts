import { createHash } from "node:crypto";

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
    if (value instanceof Date) return `Date(${value.getTime()})`;
    if (value instanceof Uint8Array) return `Bytes(${Buffer.from(value).toString("base64")})`;
    if (Array.isArray(value)) return `[${value.map((item) => this.of(item))}]`;
    const entries = value instanceof Map || value instanceof Set ? [...value.entries()] : Object.entries(value);
    const kind = value instanceof Error ? `Error(${this.of(value.message)})` : value instanceof Map ? "Map" : "";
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
