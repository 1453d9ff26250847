import { Fault } from "../../fault.js";
import { kindOf } from "./tags.js";

/** A tag that cannot be read as its type. */
export function unexpected(expected: string, tag: number): Fault {
  return new Fault(`expected ${expected}, got ${kindOf(tag)} (tag 0x${tag.toString(16).padStart(2, "0")})`);
}
