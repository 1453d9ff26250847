import { messageOf } from "../core/rpc-error.js";
import { isObject, type JsonObject } from "../text/json-values.js";
import { checkYamlDepth } from "../v8/yaml-depth.js";

/** Reads the fields of a parsed rule, in which every scalar but null is a string. Each throws on another kind of value. */
export type RuleFields = JsonObject;

/** Reads a traffic rule. Every scalar but null is a string. The YAML library loads with the first rule. */
export async function parseRuleYaml(text: string): Promise<RuleFields> {
  const yaml = await import("yaml");
  let rule: unknown;
  try {
    checkYamlDepth(yaml, text);
    rule = yaml.parse(text, {
      schema: "failsafe",
      customTags: ["null"],
      merge: true,
      uniqueKeys: false,
      logLevel: "error",
    });
  } catch (error) {
    // The lines after the first quote the rule, which may set a token.
    throw new Error(messageOf(error).replace(/:?\n.*/s, ""));
  }
  if (!isObject(rule)) throw new Error("a rule must be a YAML mapping");
  return rule;
}

export function fieldsOf(value: unknown, name: string): RuleFields {
  if (!isObject(value)) throw new Error(`${name} must be a mapping`);
  return value;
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
