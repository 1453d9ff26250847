/** A small vocabulary for checking options at run time, where the compiler could not. */

import { MAX_TIMER_MS } from "../async/timers.js";
import { nearest } from "../text/nearest.js";

export interface Rule {
  /** Completes "expected ...". */
  readonly expected: string;
  accepts(value: unknown): boolean;
  /** For an object with known properties. */
  readonly fields?: Readonly<Record<string, Rule>>;
  /** The key of this setting in a Dubbo URL. */
  readonly dubboKey?: string;
}

/** One rule for each option, so that the compiler notices a missing one. */
export type Rules<Options> = { readonly [Name in keyof Options]-?: Rule };

export const flag: Rule = { expected: "true or false", accepts: (value) => typeof value === "boolean" };
export const callable: Rule = { expected: "a function", accepts: (value) => typeof value === "function" };
export const anyObject: Rule = { expected: "an object", accepts: isObject };

export const text: Rule = matching(/\S/, "text");

/** Dubbo's URLs have no escaping, so these characters would start another parameter. */
export const urlText: Rule = {
  expected: 'text without "&" or control characters',
  accepts: (value) => typeof value === "string" && !/[&\p{Cc}]/u.test(value),
};

export function matching(pattern: RegExp, expected: string): Rule {
  return { expected, accepts: (value) => typeof value === "string" && pattern.test(value) };
}

export function integer(min: number, max: number = MAX_TIMER_MS): Rule {
  return {
    expected: `a whole number from ${min} to ${max}`,
    accepts: (value) => Number.isInteger(value) && (value as number) >= min && (value as number) <= max,
  };
}

export function oneOf(...names: readonly string[]): Rule {
  return {
    expected: `one of ${names.map((name) => `"${name}"`).join(", ")}`,
    accepts: (value) => names.includes(value as string),
  };
}

export function withMethods(...names: readonly string[]): Rule {
  return {
    expected: `an object with ${names.map((name) => `${name}()`).join(", ")}`,
    accepts: (value) => isObject(value) && names.every((name) => typeof value[name] === "function"),
  };
}

export function either(first: Rule, second: Rule): Rule {
  return {
    expected: `${first.expected}, or ${second.expected}`,
    accepts: (value) => first.accepts(value) || second.accepts(value),
  };
}

/** Unlike `either`, it keeps the rule's fields, which apply if the value is an object. */
export function orFalse(rule: Rule): Rule {
  return {
    ...rule,
    expected: `${rule.expected}, or false`,
    accepts: (value) => value === false || rule.accepts(value),
  };
}

export function listOf(item: Rule): Rule {
  return {
    expected: `a list, each item ${item.expected}`,
    accepts: (value) => Array.isArray(value) && value.every((each) => item.accepts(each)),
  };
}

export function oneOrMore(item: Rule): Rule {
  const list = listOf(item);
  return {
    expected: `${item.expected}, or a list of one or more`,
    accepts: (value) => item.accepts(value) || (list.accepts(value) && (value as unknown[]).length > 0),
  };
}

export function recordOf(key: Rule, item: Rule): Rule {
  return {
    expected: `an object, each key ${key.expected} and each value ${item.expected}`,
    accepts: (value) =>
      isObject(value) && Object.entries(value).every(([name, each]) => key.accepts(name) && item.accepts(each)),
  };
}

export function fields(rules: Readonly<Record<string, Rule>>): Rule {
  return { ...anyObject, fields: rules };
}

/** Marks an option as one that Dubbo knows under `dubboKey`. */
export function setting(dubboKey: string, rule: Rule): Rule {
  return { ...rule, dubboKey };
}

/** Checks the options that a public function was given. */
export function checkOptions<Options>(
  rules: Rules<Options>,
  options: Options,
  caller: string,
  required?: keyof Options & string,
): void {
  checkOption(fields(rules), options, caller);
  if (required !== undefined && options?.[required] === undefined) {
    throw new TypeError(`${caller}: the option ${required} is required`);
  }
}

/** Throws a TypeError that starts with `where`. An undefined value counts as not set. */
export function checkOption(rule: Rule, value: unknown, where: string, path = ""): void {
  if (value === undefined) return;
  if (!rule.accepts(value)) {
    const got = /(?:token|password|secret\w*)$/i.test(path) ? "" : `, got ${describe(value)}`;
    throw new TypeError(`${where}: ${path || "options"}: expected ${rule.expected}${got}`);
  }
  if (rule.fields === undefined) return;
  if (Array.isArray(value)) {
    for (const [index, item] of value.entries()) checkOption(rule, item, where, `${path}[${index}]`);
    return;
  }
  const known = new Map(Object.entries(rule.fields));
  for (const [name, item] of Object.entries(value as object)) {
    const itemPath = path === "" ? name : `${path}.${name}`;
    const itemRule = known.get(name);
    if (itemRule === undefined) {
      const guess = nearest(name, known.keys());
      throw new TypeError(`${where}: unknown option ${itemPath}${guess ? `; did you mean ${guess}?` : ""}`);
    }
    checkOption(itemRule, item, where, itemPath);
  }
}

/** Objects and long texts are not printed, because they may hold keys and passwords. */
function describe(value: unknown): string {
  if (typeof value === "string") return /^[^@=]{0,60}$/.test(value) ? JSON.stringify(value) : "other text";
  if (Array.isArray(value)) return "another list";
  return typeof value === "function" ? "a function" : isObject(value) ? "another object" : String(value);
}

function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}
