import type { Limits } from "../core/limits.js";
import { isDate, isError, isMap, isUint8Array } from "../v8/realms.js";
import type { Budget } from "./expansion.js";
import { overLimit } from "./fault.js";
import { contentOf } from "./untidy.js";

/** Printing a bigint takes more than linear time. */
const MAX_BITS = 1024;

/**
 * Java may attach any object, and ours are text or bytes: a scalar becomes its text, and a structure its JSON, in
 * which `"(cycle)"` stands for a part that holds itself. Undefined for null. It throws if the text would not fit in a message.
 */
export function attachmentOf(read: unknown, limits: Limits, budget?: Budget): string | Uint8Array | undefined {
  const sent = contentOf(read);
  if (isUint8Array(sent)) return sent;
  if (isDate(sent)) return sent.toISOString();
  if (sent === null || sent === undefined) return undefined;
  if (typeof sent !== "object" && typeof sent !== "bigint") {
    budget?.spend(String(sent).length >> 1);
    return String(sent);
  }

  const open = new Set<unknown>();
  // Shared parts are printed at each use, so the text is counted while it grows.
  let left = limits.payloadBytes;
  const counted = (text: string): string => {
    left -= text.length + 1;
    return text;
  };
  const print = (item: unknown): string => {
    const value = contentOf(item);
    if (left < 0) return "";
    if (typeof value === "bigint") {
      if (BigInt.asIntN(MAX_BITS, value) !== value) left = -1;
      return left < 0 ? "" : counted(String(value));
    }
    if (isUint8Array(value)) return print(Buffer.from(value).toString("base64"));
    if (typeof value !== "object" || value === null || isDate(value)) return counted(JSON.stringify(value ?? null));
    if (open.has(value)) return print("(cycle)");
    if (open.size >= limits.nestingDepth) left = -1;
    left -= 2;
    open.add(value);
    const text = Array.isArray(value) ? `[${value.map(print).join()}]` : `{${entriesOf(value).map(member).join()}}`;
    open.delete(value);
    return text;
  };
  const member = ([key, value]: readonly [unknown, unknown]): string => {
    const name = print(key);
    return `${name.startsWith('"') ? name : counted(JSON.stringify(name))}:${print(value)}`;
  };
  const text = print(sent);
  if (left < 0) throw overLimit("it is too large as text");
  // Many attachments may refer to one structure.
  budget?.spend(text.length >> 1);
  return text;
}

function entriesOf(object: object): (readonly [unknown, unknown])[] {
  if (isMap(object)) return [...object];
  return Object.entries(isError(object) ? { ...object, message: object.message } : object);
}
