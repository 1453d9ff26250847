/** Guava's immutable collections, which travel as the objects that their `writeReplace` gives. */
import { GUAVA } from "../../../schema/jdk-types.js";
import type { Shape } from "../../../schema/shape.js";
import { isMap } from "../../../v8/realms.js";
import { clip, Fault, inEntry } from "../../fault.js";
import { ensureOrigin, originOf } from "../../origin.js";
import { type AnyMap, sentKey } from "../../record-keys.js";
import type { Definition, Input, InstanceReader } from "../stream/input.js";
import { ClassLayout, type Output } from "../stream/output.js";
import { type Codec, type Codecs, writeTo } from "./codec.js";

const FORM = /^com\.google\.common\.collect\.(\w+(?:\$\w+)?)\$(?:Enum|Inverse)?SerializedForm$/;
const NATURAL_ORDER = new ClassLayout(`${GUAVA}.NaturalOrdering`, []);

/** For the class that a form is nested in: the class that its content is sent on as. */
const SENT_AS: ReadonlyMap<string, string> = new Map(
  Object.entries({
    ImmutableList: ["ImmutableAsList", "ImmutableMultiset", "ImmutableMapValues", "RegularImmutableMap$Values"],
    ImmutableSet: ["ImmutableSortedSet", "ImmutableEnumSet", "ImmutableMapKeySet", "RegularImmutableMap$KeySet"],
    ImmutableMap: ["ImmutableSortedMap", "ImmutableEnumMap"],
    ImmutableBiMap: ["RegularImmutableBiMap"],
  }).flatMap(([name, others]) => [name, ...others].map((each) => [each, `${GUAVA}.${name}`] as const)),
);

/** The collection or map that a class stands for, if it is one of these forms. */
export function guavaClassOf(className: string): string | undefined {
  return SENT_AS.get(FORM.exec(className)?.[1] ?? "");
}

export function isGuava(type: string | undefined): type is string {
  return type !== undefined && /^com\.google\.common\.collect\.Immutable(?:Sorted|Bi)?(?:List|Set|Map)$/.test(type);
}

type FieldValues = Readonly<Record<string, unknown>>;
export type Entries = readonly (readonly [key: unknown, value: unknown])[];

/** Reads a collection's form, which is entered as `type`. `finish` sees its items. */
export function planGuavaList(
  definition: Definition,
  type: Codec,
  element: Shape,
  codecs: Codecs,
  finish: (items: unknown[]) => unknown = (items) => items,
): InstanceReader {
  const list = `java.util.List<${element.signature}>`;
  const isValues = definition.className.includes("Values$");
  const map = isValues ? `java.util.Map<?, ${element.signature}>` : `java.util.Map<${element.signature}, ?>`;
  const types = { elements: list, collection: list, delegate: list, counts: "int[]", map };
  return planForm(definition, type, types, codecs, (parts, input) => {
    const items = entriesOf(parts.map)?.map((entry) => entry[isValues ? 1 : 0]);
    const elements = items ?? parts.elements ?? parts.collection ?? parts.delegate;
    if (!Array.isArray(elements)) return undefined;
    const { counts } = parts;
    input.spend(elements.length);
    if (!Array.isArray(counts)) return finish(elements);
    const repeated = elements.flatMap((item, index) => {
      const count = Math.max(0, counts[index] ?? 0);
      input.spend(count * (1 + (typeof item === "string" ? item.length >> 2 : 0)));
      return new Array(count).fill(item);
    });
    return finish(repeated);
  });
}

/** Reads a map's form, which is entered as `type`. `build` makes the map of its entries. */
export function planGuavaMap(
  definition: Definition,
  type: Codec,
  { key, value }: { readonly key: Shape; readonly value: Shape },
  codecs: Codecs,
  build: (entries: Entries) => AnyMap,
): InstanceReader {
  const types = {
    keys: `java.util.List<${key.signature}>`,
    values: `java.util.List<${value.signature}>`,
    delegate: `java.util.Map<${key.signature}, ${value.signature}>`,
    forward: `java.util.Map<${value.signature}, ${key.signature}>`,
  };
  return planForm(definition, type, types, codecs, ({ keys, values, delegate, forward }, input) => {
    const entries: Entries | undefined =
      Array.isArray(keys) && Array.isArray(values) && keys.length === values.length
        ? keys.map((each, index) => [each, values[index]])
        : (entriesOf(delegate) ?? entriesOf(forward)?.map(([from, to]) => [to, from]));
    if (entries === undefined) return undefined;
    input.spend(24 + 4 * entries.length);
    const map = build(entries);
    const doubles = Array.isArray(values) ? originOf(values)?.doubles : undefined;
    if (doubles)
      ensureOrigin(map).doubles = new Set(entries.filter((_, index) => doubles.has(index)).map(([each]) => each));
    return map;
  });
}

function planForm(
  { className, fieldNames }: Definition,
  type: Codec,
  types: Readonly<Record<string, string>>,
  codecs: Codecs,
  build: (parts: FieldValues, input: Input) => unknown,
): InstanceReader {
  const readers = fieldNames.map((name) =>
    Object.hasOwn(types, name) ? codecs.of(codecs.schema.resolve(types[name] as string)) : undefined,
  );
  return (input) => {
    const slot = input.enter(type, undefined);
    input.setErasure(false);
    const parts: Record<string, unknown> = {};
    for (const [place, reader] of readers.entries()) {
      if (reader === undefined) codecs.unknown.read(input);
      else parts[fieldNames[place] as string] = reader.read(input);
    }
    const value = build(parts, input);
    if (value === undefined) throw new Fault(`a ${clip(className)} holds no valid value`);
    input.settle(slot, type, value);
    input.leave();
    return value;
  };
}

function entriesOf(map: unknown): Entries | undefined {
  if (isMap(map)) return [...map];
  return typeof map === "object" && map !== null ? Object.entries(map) : undefined;
}

/** Writes a list that has been entered. Guava takes no null. */
export function writeGuavaList(output: Output, type: string, element: Codec, items: readonly unknown[]): void {
  writeFormStart(output, type, ["elements"]);
  writeArray(
    output,
    items.length,
    (index) => index,
    (index) => writeTo(output, element, false, items[index], items, index),
  );
}

/** Writes a map that has been entered. */
export function writeGuavaMap(output: Output, type: string, key: Codec, value: Codec, map: AnyMap): void {
  const entries: Entries = isMap(map)
    ? [...map]
    : Object.entries(map).flatMap(([name, item]) => (item === undefined ? [] : [[sentKey(map, name), item]]));
  const keyAt = (index: number): unknown => entries[index]?.[0];
  writeFormStart(output, type, ["keys", "values"]);
  writeArray(output, entries.length, keyAt, (index) => key.write(output, keyAt(index)));
  writeArray(output, entries.length, keyAt, (index) => value.write(output, entries[index]?.[1], map, keyAt(index)));
}

function writeFormStart(output: Output, type: string, fieldNames: readonly string[]): void {
  const isSorted = type.includes("Sorted");
  output.writeImprovisedObjectStart(`${type}$SerializedForm`, isSorted ? ["comparator", ...fieldNames] : fieldNames);
  if (!isSorted) return;
  output.enterUnshared();
  output.writeObjectStart(NATURAL_ORDER);
  output.leaveUnshared();
}

function writeArray(
  output: Output,
  length: number,
  keyAt: (index: number) => unknown,
  write: (index: number) => void,
): void {
  output.enterUnshared();
  output.writeListStart("[object", length);
  for (let index = 0; index < length; index++) {
    try {
      write(index);
    } catch (thrown) {
      throw inEntry(thrown, keyAt(index));
    }
  }
  output.leaveUnshared();
}
