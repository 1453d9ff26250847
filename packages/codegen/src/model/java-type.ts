import type { Annotation } from "./annotation.js";

interface Annotated {
  /** Annotations on a type argument: `List<@NotNull Item>`. */
  readonly annotations?: readonly Annotation[];
}

/** A class by its binary name, a primitive, or `void`. A raw type has no arguments. */
export interface ClassType extends Annotated {
  readonly kind: "class";
  readonly name: string;
  readonly args: readonly JavaType[];
  /** The class was not supplied, and imports on demand leave its package in doubt. */
  readonly guessed?: boolean;
}

export interface ArrayType extends Annotated {
  readonly kind: "array";
  readonly element: JavaType;
}

export interface TypeVariable extends Annotated {
  readonly kind: "variable";
  readonly name: string;
}

export interface Wildcard extends Annotated {
  readonly kind: "wildcard";
  /** That of `? extends`. `? super` promises no more than `?` does. */
  readonly bound?: JavaType | undefined;
}

export type JavaType = ClassType | ArrayType | TypeVariable | Wildcard;

export interface TypeParameter {
  readonly name: string;
  /** Empty if the only bound is `Object`. */
  readonly bounds: readonly JavaType[];
  /** From a class file, which keeps them apart from the bounds. */
  readonly boundAnnotations?: readonly Annotation[];
}

export type Bindings = ReadonlyMap<string, JavaType>;

const NO_BINDINGS: Bindings = new Map();

export const WILDCARD: JavaType = { kind: "wildcard" };

export function classType(name: string, ...args: JavaType[]): ClassType {
  return { kind: "class", name, args };
}

export function annotate(type: JavaType, annotations: readonly Annotation[] = []): JavaType {
  return annotations.length === 0 ? type : { ...type, annotations: [...(type.annotations ?? []), ...annotations] };
}

/** Replaces each variable by its binding, or else by `?`, and each bounded wildcard by its bound. */
export function substitute(type: JavaType, bindings: Bindings): JavaType {
  switch (type.kind) {
    case "class":
      return type.args.length === 0
        ? type
        : withArguments(
            type,
            type.args.map((arg) => substitute(arg, bindings)),
          );
    case "array":
      return { ...type, element: substitute(type.element, bindings) };
    case "variable":
      return annotate(bindings.get(type.name) ?? WILDCARD, type.annotations);
    case "wildcard":
      return type.bound === undefined ? type : annotate(substitute(type.bound, bindings), type.annotations);
  }
}

function withArguments(type: ClassType, args: readonly JavaType[]): ClassType {
  return args.every((argument, index) => argument === type.args[index]) ? type : { ...type, args };
}

/** Binds each parameter to its argument. One without an argument, or with `?`, stands for its first bound. */
export function bind(parameters: readonly TypeParameter[], args: readonly JavaType[] = [], outer?: Bindings): Bindings {
  if (parameters.length === 0) return outer ?? NO_BINDINGS;
  const bindings = new Map(outer);
  for (const { name } of parameters) bindings.delete(name);
  for (const [index, { name, bounds }] of parameters.entries()) {
    const argument = args[index] ?? WILDCARD;
    const open = argument.kind === "wildcard" && argument.bound === undefined;
    bindings.set(name, open ? annotate(substitute(bounds[0] ?? WILDCARD, bindings), argument.annotations) : argument);
  }
  return bindings;
}

export function variablesOf(parameters: readonly TypeParameter[]): JavaType[] {
  return parameters.map(({ name }) => ({ kind: "variable", name }));
}

/** The erasure of a type that `substitute` has left without variables: `java.util.List`, `long[]`. */
export function erasureOf(type: JavaType): string {
  if (type.kind === "array") return `${erasureOf(type.element)}[]`;
  return type.kind === "class" ? type.name : "java.lang.Object";
}

/** Whether the type, or a type inside it, passes the test. */
export function hasPart(type: JavaType, test: (part: JavaType) => boolean): boolean {
  if (test(type)) return true;
  if (type.kind === "class") return type.args.length > 0 && type.args.some((argument) => hasPart(argument, test));
  if (type.kind === "array") return hasPart(type.element, test);
  return type.kind === "wildcard" && type.bound !== undefined && hasPart(type.bound, test);
}

/** The type and every type inside it. */
export function partsOfType(type: JavaType): JavaType[] {
  const parts: JavaType[] = [];
  collectParts(type, parts);
  return parts;
}

function collectParts(type: JavaType, parts: JavaType[]): void {
  parts.push(type);
  if (type.kind === "class") for (const argument of type.args) collectParts(argument, parts);
  else if (type.kind === "array") collectParts(type.element, parts);
  else if (type.kind === "wildcard" && type.bound !== undefined) collectParts(type.bound, parts);
}
