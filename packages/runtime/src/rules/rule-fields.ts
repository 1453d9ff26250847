/** Reads the fields of a parsed rule, in which every scalar but null is a string. Each throws on another kind of value. */
export type RuleFields = Readonly<Record<string, unknown>>;

export function fieldsOf(value: unknown, name: string): RuleFields {
  if (typeof value !== "object" || value === null || Array.isArray(value)) throw new Error(`${name} must be a mapping`);
  return value as RuleFields;
}

/** Null and absent count as empty. */
export function listOf(value: unknown, name: string): readonly unknown[] {
  if (value === undefined || value === null) return [];
  if (!Array.isArray(value)) throw new Error(`${name} must be a list`);
  return value;
}

export function textOf(value: unknown, name: string): string {
  if (typeof value !== "string") throw new Error(`${name} must be a string`);
  return value;
}

/** As Java's `Boolean.parseBoolean`: any text but `true` is false. */
export function flagOf(value: unknown, fallback: boolean): boolean {
  return value === undefined || value === null ? fallback : textOf(value, "a flag").toLowerCase() === "true";
}
