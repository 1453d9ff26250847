import { initialValue, zeroOf } from "../../../schema/initial-value.js";
import type { Field } from "../../../schema/shape.js";
import { setProperty } from "../../../v8/set-property.js";
import { Fault, inField } from "../../fault.js";
import { getProperty, type Properties } from "../../properties.js";
import { type ObjectAccess, plainAccess, unrolledAccess } from "../../unrolled-access.js";
import type { Input } from "../stream/input.js";
import { Name, type Output } from "../stream/output.js";
import { NULL } from "../stream/tags.js";
import { type Codec, type Codecs, writeTo } from "./codec.js";

/** In place of an index: a field that only the peer has. It is kept as a property. */
export const EXTRA = -1;
/** In place of an index: a field whose name another one has taken for its property. */
export const HIDDEN = -2;

export interface BoundField {
  /** Its name on the wire. */
  readonly javaName: string;
  readonly name: Name;
  /** A second name, under which it is sent too. */
  readonly alias: Name | undefined;
  readonly property: string;
  readonly codec: Codec;
  readonly nullable: boolean;
  /** False for a field of a type variable. */
  readonly declared: boolean;
  /** Java would add to the collection that an initializer has put there, so a null is sent first. */
  readonly clears: boolean;
  /** Java leaves out a field that holds this, even if it has an initializer. */
  readonly absent: unknown;
  /** The value of a field that the caller, or a map, leaves out. */
  readonly initial: () => unknown;
}

/** For the start and for each field: the name that came next last time, and its index. Peers keep to one order. */
interface Order {
  readonly names: string[];
  readonly indexes: number[];
}

/** Moves the declared fields of one class between a stream and an object. */
interface FieldAccess extends ObjectAccess {
  read(input: Input, object: Properties, index: number, typed: boolean): void;
  /** Reads on for as long as the fields come as `order` expects. Takes and returns the index of the last one read. */
  readExpected(input: Input, object: Properties, previous: number, order: Order): number;
  write(output: Output, object: Properties): void;
}

/** The declared fields of a class, and how they line up with a peer's and with an object's properties. */
export class ClassFields {
  readonly bound: readonly BoundField[];
  readonly access: FieldAccess;
  readonly order: Order;
  readonly #indexes: ReadonlyMap<string, number>;
  readonly #names: ReadonlyMap<string, string>;

  constructor(fields: readonly Field[], codecs: Codecs) {
    const { schema } = codecs;
    this.bound = fields.map((field) => ({
      javaName: wireNameOf(field),
      name: new Name(wireNameOf(field)),
      alias: needsAlias(field, fields) ? new Name(field.name) : undefined,
      property: field.property,
      codec: codecs.of(field.shape),
      nullable: field.shape.nullable,
      declared: field.erased === field.shape.className,
      clears: field.initial !== undefined && (field.shape.kind === "list" || field.shape.kind === "map"),
      absent: zeroOf(field.shape, schema.long),
      initial: () => initialValue(field, schema),
    }));
    this.#indexes = new Map([
      ...fields.map(({ name }, index) => [name, index] as const),
      ...this.bound.map(({ javaName }, index) => [javaName, index] as const),
    ]);
    this.#names = new Map(this.bound.map(({ javaName, property }) => [property, javaName]));
    this.order = { names: new Array(fields.length + 1).fill(""), indexes: new Array(fields.length + 1).fill(EXTRA) };
    this.access = unrolled(this.bound) ?? loopingAccess(this.bound);
  }

  /** The index of a peer's field, or `EXTRA` or `HIDDEN`. `previous` is that of the declared field before, or -1. */
  indexOf(name: string, previous = -1): number {
    const { names, indexes } = this.order;
    if (names[previous + 1] === name) return indexes[previous + 1] as number;
    const index = this.#indexes.get(name);
    if (index === undefined) {
      if (name === "$class") throw new Fault("a field is named $class");
      return this.#names.has(name) ? HIDDEN : EXTRA;
    }
    if (index !== previous) {
      names[previous + 1] = name;
      indexes[previous + 1] = index;
    }
    return index;
  }

  javaNameOf(property: string): string {
    return this.#names.get(property) ?? property;
  }

  /** The properties that hold data and are not declared. */
  extrasOf(object: Properties): string[] {
    return Object.keys(object).filter((key) => {
      if (key === "$class" || this.#names.has(key) || this.#indexes.has(key)) return false;
      return object[key] !== undefined && typeof object[key] !== "function";
    });
  }
}

/** fastjson2 obeys `@JSONField` and `@JsonProperty` on a field, but not on its getter. */
function wireNameOf({ name, json }: Field): string {
  return json?.name === undefined || json.onGetter ? name : json.name;
}

/** Code from a generator that did not set `onGetter` leaves the name in doubt. A single value is cheap to send twice. */
function needsAlias(field: Field, fields: readonly Field[]): boolean {
  const isSingle = field.shape.kind === "scalar" || field.shape.kind === "enum";
  return isSingle && field.json?.onGetter === undefined && !fields.some((each) => wireNameOf(each) === field.name);
}

function writeNull(output: Output, name: Name): void {
  output.writeName(name);
  output.writeByte(NULL);
}

function loopingAccess(fields: readonly BoundField[]): FieldAccess {
  return {
    ...plainAccess(fields),
    readExpected: (_input, _object, previous) => previous,
    read(input, object, index, typed) {
      const { property, codec, declared } = fields[index] as BoundField;
      setProperty(object, property, codec.read(input, object, property, declared && typed));
    },
    write(output, object) {
      for (const { name, alias, property, codec, nullable, declared, initial, clears } of fields) {
        try {
          const given = getProperty(object, property);
          const value = given === undefined ? initial() : given;
          if (clears) writeNull(output, name);
          for (const each of alias === undefined ? [name] : [name, alias]) {
            output.writeName(each);
            writeTo(output, codec, nullable, value, object, property, declared);
          }
        } catch (thrown) {
          throw inField(thrown, property);
        }
      }
    },
  };
}

/** The same, unrolled. */
function unrolled(fields: readonly BoundField[]): FieldAccess | undefined {
  if (fields.length === 0 || fields.some(({ alias }) => alias !== undefined)) return undefined;
  return unrolledAccess(
    fields,
    { writeNull },
    (each) => `
      read(input, object, index, typed) {
        switch (index) {
          ${each((i, { declared }) => `case ${i}: object[key${i}] = codec${i}.read(input, object, key${i}, ${declared} && typed); return;`)}
        }
      },
      readExpected(input, object, at, { names, indexes }) {
        try {
          while (input.peekShortName() === names[at + 1] && indexes[at + 1] >= 0) {
            input.position += 2;
            switch (at = indexes[at + 1]) {
              ${each((i, { declared }) => `case ${i}: object[key${i}] = codec${i}.read(input, object, key${i}, ${declared}); break;`)}
            }
          }
          return at;
        } catch (thrown) {
          throw inField(thrown, fields[at].property);
        }
      },
      write(output, object) {
        let at, value;
        try {
          ${each(
            (i, { nullable, declared, clears }) => `at = ${i};
              value = object[key${i}];
              if (value === undefined) value = fields[${i}].initial();
              if (${clears}) writeNull(output, name${i});
              output.writeName(name${i});
              if (${nullable} && value === null) output.writeByte(${NULL});
              else codec${i}.write(output, value, object, key${i}, ${declared});`,
          )}
        } catch (thrown) {
          throw inField(thrown, fields[at].property);
        }
      },`,
  );
}
