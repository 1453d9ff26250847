import { setProperty } from "../../../v8/set-property.js";
import { inField } from "../../fault.js";
import { getProperty, type Properties } from "../../properties.js";
import type { Input } from "../stream/input.js";
import type { Output } from "../stream/output.js";
import { type Codec, writeTo } from "./codec.js";

export interface BoundField {
  readonly property: string;
  readonly codec: Codec;
  readonly nullable: boolean;
  /** Zero or null. */
  readonly absent: unknown;
  /** Makes the value of its initializer, if it has one. */
  readonly initial: (() => unknown) | undefined;
}

/** The value of a field that is left out. */
export function leftOut({ absent, initial }: BoundField): unknown {
  return initial === undefined ? absent : initial();
}

/** Moves the declared fields of one class between a stream and an object. */
export interface FieldAccess {
  /** A plain object with every field absent. */
  create(): Properties;
  /** Reads the fields with these indexes, from `order[from]` up to the first negative one; returns where it stopped. */
  read(input: Input, object: Properties, order: readonly number[], from: number): number;
  write(output: Output, object: Properties): void;
  /** True only for an object with no properties but declared ones, in order: the usual case, which needs no more checks. */
  isExact(value: unknown): value is Properties;
}

export function fieldAccess(fields: readonly BoundField[]): FieldAccess {
  if (fields.some(({ property }) => property in Object.prototype)) return loopingAccess(fields);
  try {
    return unrolledAccess(fields);
  } catch (thrown) {
    // Node.js was started with --disallow-code-generation-from-strings.
    if (thrown instanceof EvalError) return loopingAccess(fields);
    throw thrown;
  }
}

function loopingAccess(fields: readonly BoundField[]): FieldAccess {
  return {
    isExact: (_value): _value is Properties => false,
    create: () => Object.fromEntries(fields.map(({ property, absent }) => [property, absent])),
    read(input, object, order, from) {
      let at = from;
      for (let field = fields[order[at] ?? -1]; field !== undefined; field = fields[order[++at] ?? -1]) {
        try {
          setProperty(object, field.property, field.codec.read(input, object, field.property));
        } catch (thrown) {
          throw inField(thrown, field.property);
        }
      }
      return at;
    },
    write(output, object) {
      for (const field of fields) {
        const { property, codec, nullable } = field;
        try {
          const value = getProperty(object, property);
          writeTo(
            output,
            codec,
            nullable,
            value === undefined ? (leftOut(field) ?? undefined) : value,
            object,
            property,
          );
        } catch (thrown) {
          throw inField(thrown, property);
        }
      }
    },
  };
}

let serial = 0;

/**
 * The same loops, unrolled, so that each property access and each call sees one class and V8 can inline it.
 * The source is made of numbers alone: names and codecs are handed to it as values. V8 shares what it learns
 * between functions with equal source, even those of two schemas, which `serial` prevents.
 */
function unrolledAccess(fields: readonly BoundField[]): FieldAccess {
  const each = (line: (index: number) => string): string => fields.map((_, index) => line(index)).join("\n");
  const source = `"use strict"; // ${++serial}
    ${each((i) => `const { property: key${i}, codec: codec${i}, nullable: nullable${i}, absent: absent${i} } = fields[${i}];`)}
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
      read(input, object, order, at) {
        try {
          for (; at < order.length; at++) {
            switch (order[at]) {
              ${each((i) => `case ${i}: object[key${i}] = codec${i}.read(input, object, key${i}); break;`)}
              default: return at;
            }
          }
          return at;
        } catch (thrown) {
          throw inField(thrown, fields[order[at]].property);
        }
      },
      write(output, object) {
        let at, value;
        try {
          ${each(
            (i) => `at = ${i};
              value = object[key${i}];
              if (value === undefined) value = ${fields[i]?.initial ? `fields[${i}].initial()` : `absent${i} ?? undefined`};
              if (nullable${i} && (value === null || value === undefined)) writeTo(output, codec${i}, true, value);
              else codec${i}.write(output, value, object, key${i});`,
          )}
        } catch (thrown) {
          throw inField(thrown, fields[at].property);
        }
      },
    };`;
  return new Function("fields", "inField", "writeTo", source)(fields, inField, writeTo);
}
