import type { Annotation } from "./annotation.js";
import type { Slot } from "./api.js";
import { isNullable } from "./constraints.js";
import type { JavaClass, JavaField } from "./java-class.js";
import { annotate, bind, erasureOf, partsOfType, substitute, variablesOf } from "./java-type.js";
import { STRING } from "./jdk-types.js";
import { capitalize, unusedName } from "./naming.js";

const RESERVED = new Set(["$class", "__proto__"]);
const ERROR_MEMBERS = new Set(["name", "message", "stack", "cause", "suppressed"]);

/** A class's own fields that travel. `inherited` are those of its superclasses. */
export function classFields(declaration: JavaClass, inherited: readonly Slot[], isException: boolean): Slot[] {
  const variables = bind(declaration.typeParameters, variablesOf(declaration.typeParameters));
  const fields = declaration.fields.filter((field) => !field.static && !field.transient);
  const slots: Slot[] = [];
  const names = new Set<string>();
  for (const field of fields) {
    const annotations =
      declaration.methods.length === 0
        ? field.annotations
        : field.annotations.concat(getterAnnotations(declaration, field));
    const slot = {
      declaration: field,
      localName: field.name,
      type: annotate(substitute(field.type, variables), annotations),
    };
    const clashes = (name: string, other: Slot): boolean =>
      other.localName === name && (other.declaration.name !== field.name || (isException && !sameType(slot, other)));
    const isTaken = (name: string): boolean =>
      RESERVED.has(name) ||
      (isException &&
        (ERROR_MEMBERS.has(name) || name in Object.prototype) &&
        !isMessage({ ...slot, localName: name })) ||
      (name !== field.name && fields.some((other) => other.name === name)) ||
      inherited.some((other) => clashes(name, other)) ||
      names.has(name);
    const localName = unusedName(field.name, isTaken);
    names.add(localName);
    slots.push(localName === field.name ? slot : { ...slot, localName });
  }
  return slots;
}

/** In an exception, such a field is the `Error`'s own message. */
export function isMessage({ localName, type }: Slot): boolean {
  return localName === "message" && erasureOf(type) === STRING;
}

export function constantsOf({ fields }: JavaClass): JavaField[] {
  return fields.filter((field) => field.public && field.constant !== undefined && field.name !== "serialVersionUID");
}

function getterAnnotations({ methods }: JavaClass, { name }: JavaField): Annotation[] {
  const getters = [name, `get${capitalize(name)}`, `is${capitalize(name)}`];
  return methods.flatMap((method) =>
    method.parameters.length === 0 && getters.includes(method.name) ? method.annotations : [],
  );
}

/** A subclass in TypeScript cannot give a property another type. */
function sameType(a: Slot, b: Slot): boolean {
  const outline = ({ type }: Slot): string =>
    partsOfType(type)
      .map((part) => erasureOf(part) + isNullable(part))
      .join();
  return outline(a) === outline(b);
}
