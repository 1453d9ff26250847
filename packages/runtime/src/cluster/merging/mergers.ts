import type { Method } from "../../core/service.js";
import type { Shape } from "../../schema/shape.js";
import { setEntry } from "../../v8/key-collisions.js";
import type { Merger } from "../policies.js";
import { Fingerprints } from "./fingerprints.js";

/** Java's names for the mergers that the return type already implies. */
const BY_TYPE = /^(true|default|list|map|sum|byte|char|short|int|long|float|double|boolean|\.addAll|\.putAll)$/i;
const NUMBERS = ["byte", "short", "int", "long", "float", "double", "bigInteger"];

/** A `long` may be a string. */
type Numeric = number | bigint | string;

/** Throws if `name` gives no merger for what the method returns. */
export function builtInMerger(name: string, method: Method): Merger {
  const shape = method.format === "java" ? method.returns : undefined;
  const merger = shape && (BY_TYPE.test(name) ? mergerByType(shape) : mergerByName(name, shape));
  if (merger !== undefined) return merger;
  const type = method.format === "java" ? method.returns.signature : method.proto.output.typeName;
  throw new Error(`merger ${JSON.stringify(name)} does not fit ${type}; pass a function as merger`);
}

function mergerByType(shape: Shape): Merger | undefined {
  if (shape.kind === "list") return shape.implementation?.endsWith("Set") ? union : concatenate;
  if (shape.kind === "map") return shape.form === "map" ? mergeMaps : mergeRecords;
  if (shape.kind === "scalar" && shape.scalar === "bytes") return (values) => new Uint8Array(Buffer.concat(values));
  if (shape.kind === "scalar" && shape.scalar === "chars") return (values) => values.join("");
  return isNumeric(shape) ? sum : undefined;
}

function mergerByName(name: string, shape: Shape): Merger | undefined {
  if (name === "set" && shape.kind === "list") return union;
  if ((name !== "min" && name !== "max") || !isNumeric(shape)) return undefined;
  return (values: Numeric[]) => values.reduce((a, b) => (exact(a) < exact(b) === (name === "min") ? a : b));
}

function isNumeric(shape: Shape): boolean {
  return shape.kind === "scalar" && NUMBERS.includes(shape.scalar);
}

function exact(value: Numeric): number | bigint {
  return typeof value === "string" ? BigInt(value) : value;
}

function sum(values: Numeric[]): Numeric {
  if (typeof values[0] === "number") return values.reduce<number>((total, value) => total + Number(value), 0);
  const total = values.reduce<bigint>((subtotal, value) => subtotal + BigInt(value), 0n);
  return typeof values[0] === "string" ? String(total) : total;
}

function concatenate(lists: unknown[][]): unknown[] {
  return lists.flat();
}

/** Members are compared by value. */
function union(lists: unknown[][]): unknown[] {
  const prints = new Fingerprints();
  const seen = new Set<string>();
  return lists.flat().filter((member) => {
    const { size } = seen;
    return seen.add(prints.of(member)).size > size;
  });
}

function mergeMaps(maps: Map<unknown, unknown>[]): Map<unknown, unknown> {
  const merged = new Map();
  for (const map of maps) for (const [key, value] of map) setEntry(merged, key, value);
  return merged;
}

function mergeRecords(records: object[]): object {
  return Object.fromEntries(records.flatMap((record) => Object.entries(record)));
}
