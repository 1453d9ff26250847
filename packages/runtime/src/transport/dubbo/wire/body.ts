/** What the bodies of requests and replies have in common, as in Dubbo's DubboCodec. */
import type { Attachments } from "../../../core/invoker.js";
import type { JavaMethod } from "../../../core/service.js";

/** The version of the protocol, not of a release. */
export const PROTOCOL_VERSION = "2.0.2";

/** Dubbox writes this int after a method's name, to say that the descriptor follows. In Hessian it is one byte. */
export const DUBBOX_MARK = -1;
export const DUBBOX_MARK_BYTE = 0x8f;

/** The kinds of an OK reply. */
export const EXCEPTION = 0;
export const VALUE = 1;
export const NULL_VALUE = 2;
/** Added to a kind when attachments follow. */
export const WITH_ATTACHMENTS = 3;

/** Attachments that address a call or steer the protocol. Users neither set them nor see them. */
const RESERVED = new Set(["path", "interface", "version", "group", "timeout", "dubbo", "async", "id", "_TO", "_to"]);

/** Adds the other attachments to `kept`. */
export function withoutReserved(attachments: Readonly<Attachments>, kept: Attachments = {}): Attachments {
  for (const key of Object.keys(attachments)) {
    const value = attachments[key];
    if (value !== undefined && !RESERVED.has(key) && key !== "__proto__") kept[key] = value;
  }
  return kept;
}

/** Whether a service's settings make an argument a callback, or the release of one. */
export function callbackRole(
  { name }: JavaMethod,
  index: number,
  setting: (key: string) => string | undefined,
): "callback" | "release" | undefined {
  const value = setting(`${name}.${index}.callback`)?.toLowerCase();
  return value === "true" ? "callback" : value === "false" ? "release" : undefined;
}
