/** Code for one class's fields, in which each property access and each call sees one class, so that V8 can inline it. */
import { inField } from "./fault.js";
import type { Properties } from "./properties.js";

interface Field {
  readonly property: string;
  /** Zero or null. */
  readonly absent: unknown;
}

export interface ObjectAccess {
  /** A plain object with every field absent. */
  create(): Properties;
  /** True only for an object with no properties but declared ones, in order: the usual case, which needs no more checks. */
  isExact(value: unknown): value is Properties;
}

/** For a class that cannot be unrolled. */
export function plainAccess(fields: readonly Field[]): ObjectAccess {
  return {
    create: () => Object.fromEntries(fields.map(({ property, absent }) => [property, absent])),
    isExact: (_value): _value is Properties => false,
  };
}

/** V8 shares what it learns between functions with equal source, even those of two schemas. This number prevents that. */
let serial = 0;

/**
 * Compiles the source of further `methods`; undefined if the fields or the process rule that out. The source is made of
 * numbers and booleans alone. It sees `fields`, `inField`, the names in `scope`, and for the field 0: `key0`, `absent0`,
 * `codec0`, `nullable0` and `name0`.
 */
export function unrolledAccess<F extends Field, Access extends ObjectAccess>(
  fields: readonly F[],
  scope: Readonly<Record<string, unknown>>,
  methods: (each: (line: (index: number, field: F) => string) => string) => string,
): Access | undefined {
  if (fields.some(({ property }) => property in Object.prototype)) return undefined;
  const each = (line: (index: number, field: F) => string): string =>
    fields.map((field, index) => line(index, field)).join("\n");
  const source = `"use strict"; // ${++serial}
    ${each((i) => `const { property: key${i}, absent: absent${i}, codec: codec${i}, nullable: nullable${i}, name: name${i} } = fields[${i}];`)}
    const keys = fields.map(({ property }) => property);
    function Plain() {
      ${each((i) => `this[key${i}] = absent${i};`)}
    }
    Plain.prototype = Object.prototype;
    return {
      create: () => new Plain(),
      isExact(value) {
        if (typeof value !== "object" || value === null || value.$class !== undefined) return false;
        let count = 0;
        for (const key in value) if (key !== keys[count++]) return false;
        return count > 0;
      },
      ${methods(each)}
    };`;
  try {
    return new Function("fields", "inField", ...Object.keys(scope), source)(fields, inField, ...Object.values(scope));
  } catch (thrown) {
    // Node.js was started with --disallow-code-generation-from-strings.
    if (thrown instanceof EvalError) return undefined;
    throw thrown;
  }
}
