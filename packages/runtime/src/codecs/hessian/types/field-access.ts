import { setProperty } from "../../../v8/set-property.js";
import { inField } from "../../fault.js";
import { getProperty, type Properties } from "../../properties.js";
import { type ObjectAccess, plainAccess, unrolledAccess } from "../../unrolled-access.js";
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
export interface FieldAccess extends ObjectAccess {
  /** Reads the fields with these indexes, from `order[from]` up to the first negative one; returns where it stopped. */
  read(input: Input, object: Properties, order: readonly number[], from: number): number;
  write(output: Output, object: Properties): void;
}

export function fieldAccess(fields: readonly BoundField[]): FieldAccess {
  return unrolled(fields) ?? loopingAccess(fields);
}

function loopingAccess(fields: readonly BoundField[]): FieldAccess {
  return {
    ...plainAccess(fields),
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

/** The same loops, unrolled. */
function unrolled(fields: readonly BoundField[]): FieldAccess | undefined {
  return unrolledAccess(
    fields,
    { writeTo },
    (each) => `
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
      },`,
  );
}
