import type { JavaField, JavaMethod } from "../../model/java-class.js";
import { classType } from "../../model/java-type.js";
import {
  annotate,
  annotateBounds,
  declaredAnnotations,
  elementDefault,
  parameterAnnotations,
  typeAnnotations,
} from "./annotations.js";
import { Attributes } from "./attributes.js";
import { type ByteReader, malformed } from "./byte-reader.js";
import type { ConstantPool } from "./constant-pool.js";
import { binaryName, isIdentifier, parseMethodSignature, parseType } from "./signature.js";

/** Access flags (JVMS 4.1, 4.5 and 4.6). */
export const Access = {
  PUBLIC: 0x1,
  PRIVATE: 0x2,
  STATIC: 0x8,
  FINAL: 0x10,
  BRIDGE: 0x40,
  TRANSIENT: 0x80,
  INTERFACE: 0x200,
  ABSTRACT: 0x400,
  SYNTHETIC: 0x1000,
  ANNOTATION: 0x2000,
  ENUM: 0x4000,
} as const;

const MAX_PARAMETERS = 255;

/** A field or a method, as the file lists it. */
export interface Member {
  readonly flags: number;
  readonly name: string;
  readonly descriptor: string;
  readonly attributes: Attributes;
}

/** Leaves out what the compiler made up. */
export function readMembers(reader: ByteReader, pool: ConstantPool): Member[] {
  return reader
    .list(() => ({
      flags: reader.u2(),
      name: pool.utf8(reader.u2()),
      descriptor: pool.utf8(reader.u2()),
      attributes: new Attributes(reader, pool),
    }))
    .filter(({ flags, attributes }) => !(flags & Access.SYNTHETIC) && !attributes.open("Synthetic"));
}

export function toField({ flags, name, descriptor, attributes }: Member): JavaField {
  const type = parseType(attributes.signature() ?? descriptor);
  const value = flags & Access.STATIC && flags & Access.FINAL ? attributes.open("ConstantValue") : undefined;
  return {
    name,
    ...annotate(type, declaredAnnotations(attributes), typeAnnotations(attributes)),
    public: (flags & Access.PUBLIC) !== 0,
    static: (flags & Access.STATIC) !== 0,
    transient: (flags & Access.TRANSIENT) !== 0,
    constant: value && attributes.pool.constant(value.u2(), descriptor),
  };
}

export function isInstanceMethod({ flags, name }: Member): boolean {
  return !(flags & (Access.STATIC | Access.PRIVATE | Access.BRIDGE)) && !name.startsWith("<");
}

export function toMethod({ flags, name, descriptor, attributes }: Member): JavaMethod {
  const signature = parseMethodSignature(attributes.signature() ?? descriptor);
  if (signature.parameters.length > MAX_PARAMETERS) malformed(`${name} has more than ${MAX_PARAMETERS} parameters`);
  const onTypes = typeAnnotations(attributes);
  const on = (target: number | "own") => onTypes.filter((each) => each.target === target);
  const declared = parameterAnnotations(attributes);
  const names = parameterNames(descriptor, attributes);
  const { type: returns, annotations } = annotate(signature.returns, declaredAnnotations(attributes), on("own"));
  // A signature has the exceptions only if one of them is a type variable.
  const erasedThrows = attributes.list("Exceptions", (reader) =>
    classType(binaryName(attributes.pool.className(reader.u2()))),
  );
  return {
    name,
    annotations,
    abstract: (flags & Access.ABSTRACT) !== 0,
    typeParameters: annotateBounds(signature.typeParameters, onTypes),
    parameters: signature.parameters.map((type, index) => ({
      name: names[index] ?? `arg${index}`,
      ...annotate(type, declared(index), on(index)),
    })),
    returns,
    throws: signature.throws.length > 0 ? signature.throws : erasedThrows,
    default: elementDefault(name, attributes),
  };
}

/** `javac -parameters` records the names; `javac -g` does too, but only for a method with a body. */
function parameterNames(descriptor: string, attributes: Attributes): string[] {
  const names = recordedNames(attributes) ?? localVariableNames(descriptor, attributes);
  return names.every(isIdentifier) && new Set(names).size === names.length ? names : [];
}

function recordedNames(attributes: Attributes): string[] | undefined {
  const reader = attributes.open("MethodParameters");
  return reader?.list(() => {
    const name = reader.u2();
    reader.skip(2); // Its flags.
    return name === 0 ? "" : attributes.pool.utf8(name);
  }, reader.u1());
}

function localVariableNames(descriptor: string, attributes: Attributes): string[] {
  const { pool } = attributes;
  const code = attributes.open("Code");
  if (!code) return [];
  code.skip(4); // The sizes of the stack and of the frame.
  code.skip(code.u4()); // The instructions.
  code.skip(code.u2() * 8); // The exception handlers.
  const variables = new Attributes(code, pool).list("LocalVariableTable", (reader) => {
    const [start, , name = 0, , slot] = reader.list(() => reader.u2(), 5);
    return { start, name, slot };
  });
  const bySlot = new Map(variables.filter(({ start }) => start === 0).map(({ slot, name }) => [slot, name]));
  // Slot 0 holds `this`, and a long or a double takes two.
  let slot = 1;
  return parseMethodSignature(descriptor).parameters.map((type) => {
    const name = bySlot.get(slot);
    slot += type.kind === "class" && (type.name === "long" || type.name === "double") ? 2 : 1;
    return name === undefined ? "" : pool.utf8(name);
  });
}
