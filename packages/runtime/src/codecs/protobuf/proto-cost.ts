/** What the parts of a protobuf message take once they are read, in words; see `expansion.ts`. */
import { type DescField, type DescMessage, type DescOneof, ScalarType } from "@bufbuild/protobuf";
import { FeatureSet_FieldPresence } from "@bufbuild/protobuf/wkt";
import { BYTES_COST } from "../expansion.js";

/** A message of this size takes a few megabytes at worst, so its cost is not worked out. */
export const HARMLESS_BYTES = 1024;

export const UNKNOWN_FIELD_COST = BYTES_COST + 8;
/** What an array grows by when it gets its first item. */
export const ITEMS_COST = 19;

const emptyCosts = new WeakMap<DescMessage, number>();

/** A message with nothing set. */
export function emptyCost(type: DescMessage): number {
  let cost = emptyCosts.get(type);
  if (cost === undefined) {
    cost = type.members.reduce((sum, member) => sum + memberCost(member), 6);
    emptyCosts.set(type, cost);
  }
  return cost;
}

function memberCost(member: DescField | DescOneof): number {
  if (member.kind === "oneof" || member.fieldKind === "list") return 5;
  if (member.fieldKind === "map") return 8;
  // A field that knows whether it is set is no property until it is.
  if (member.fieldKind === "message" || member.presence !== FeatureSet_FieldPresence.IMPLICIT) return 0;
  return member.scalar === ScalarType.BYTES ? BYTES_COST : 1;
}
