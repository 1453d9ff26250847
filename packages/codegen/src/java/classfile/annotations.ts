import type { Annotation, AnnotationValue, AnnotationValues } from "../../model/annotation.js";
import type { JavaType, TypeParameter } from "../../model/java-type.js";
import type { Attributes } from "./attributes.js";
import { type ByteReader, malformed } from "./byte-reader.js";
import type { ConstantPool } from "./constant-pool.js";
import { parseType } from "./signature.js";

/** Annotations kept for run time, and those kept only in the class file, such as Lombok's `@NonNull`. */
const RETENTIONS = ["RuntimeVisible", "RuntimeInvisible"];
const DEPRECATED = "java.lang.Deprecated";
const MAX_DEPTH = 64;

/** The targets of type annotations that declarations can have, with the size of what follows (JVMS 4.7.20). */
const TARGET_SIZES: Readonly<Record<number, number>> = {
  0: 1,
  1: 1,
  16: 2,
  17: 2,
  18: 2,
  19: 0,
  20: 0,
  21: 0,
  22: 1,
  23: 2,
};
const SUPERTYPE = 16;
const BOUNDS = [17, 18];
const FIELD_TYPE = 19;
const RETURN_TYPE = 20;
const PARAMETER_TYPE = 22;

const INTO_ELEMENT = 0;
const INTO_INNER_CLASS = 1;
const INTO_BOUND = 2;

/** An annotation on a type, or on a part of it. */
export interface TypeAnnotation {
  /** A parameter's index, or `own` for a field's type and a method's return type. Supertype 0 is the superclass. */
  readonly target: number | "own" | `supertype ${number}` | `bound ${number}` | undefined;
  readonly path: readonly { readonly step: number; readonly argument: number }[];
  readonly annotation: Annotation;
}

export function declaredAnnotations(attributes: Attributes): Annotation[] {
  const annotations = RETENTIONS.flatMap((retention) =>
    attributes.list(`${retention}Annotations`, (reader) => readAnnotation(reader, attributes.pool)),
  );
  // A Javadoc tag alone leaves only this attribute.
  const byJavadoc = attributes.open("Deprecated") && !annotations.some(({ name }) => name === DEPRECATED);
  return byJavadoc ? [...annotations, { name: DEPRECATED, values: new Map() }] : annotations;
}

/** The default of an annotation's element. */
export function elementDefault(element: string, attributes: Attributes): AnnotationValues | undefined {
  const reader = attributes.open("AnnotationDefault");
  return reader && { values: new Map([[element, readValue(reader, attributes.pool, 0)]]) };
}

/** By the parameter's index. */
export function parameterAnnotations(attributes: Attributes): (index: number) => Annotation[] {
  const tables = RETENTIONS.map((retention) => {
    const reader = attributes.open(`${retention}ParameterAnnotations`);
    return reader?.list(() => reader.list(() => readAnnotation(reader, attributes.pool)), reader.u1()) ?? [];
  });
  return (index) => tables.flatMap((table) => table[index] ?? []);
}

export function typeAnnotations(attributes: Attributes): TypeAnnotation[] {
  return RETENTIONS.flatMap((retention) =>
    attributes.list(`${retention}TypeAnnotations`, (reader) => {
      const kind = reader.u1();
      const info = reader.bytes(TARGET_SIZES[kind] ?? malformed(`an annotation in it has the unknown target ${kind}`));
      const target = targetOf(kind, info);
      const path = reader.list(() => ({ step: reader.u1(), argument: reader.u1() }), reader.u1());
      return {
        target,
        path: path.filter(({ step }) => step !== INTO_INNER_CLASS),
        annotation: readAnnotation(reader, attributes.pool),
      };
    }),
  );
}

function targetOf(kind: number, [first = 0, second = 0]: Uint8Array): TypeAnnotation["target"] {
  if (kind === FIELD_TYPE || kind === RETURN_TYPE) return "own";
  if (kind === SUPERTYPE) return `supertype ${(first * 256 + second + 1) & 0xffff}`;
  if (BOUNDS.includes(kind)) return `bound ${first}`;
  return kind === PARAMETER_TYPE ? first : undefined;
}

export function annotateBounds(parameters: readonly TypeParameter[], all: readonly TypeAnnotation[]): TypeParameter[] {
  return parameters.map((parameter, index) => {
    const own = all.filter(({ target, path }) => target === `bound ${index}` && path.length === 0);
    return own.length === 0 ? parameter : { ...parameter, boundAnnotations: own.map(({ annotation }) => annotation) };
  });
}

/**
 * Puts type annotations where a source has them: those written before the type go to the declaration. The compiler
 * records such a one twice if it may stand on both, and for an array counts it to the innermost element.
 */
export function annotate(
  type: JavaType,
  declared: readonly Annotation[],
  onType: readonly TypeAnnotation[],
): { type: JavaType; annotations: Annotation[] } {
  const isOuter = ({ path }: TypeAnnotation): boolean => path.every(({ step }) => step === INTO_ELEMENT);
  const names = new Set(declared.map(({ name }) => name));
  const outer = onType.filter((each) => isOuter(each) && !names.has(each.annotation.name));
  return {
    type: attach(
      type,
      onType.filter((each) => !isOuter(each)),
      0,
    ),
    annotations: [...declared, ...outer.map(({ annotation }) => annotation)],
  };
}

/** `inside` are the annotations whose first `depth` steps lead to `type`. */
function attach(type: JavaType, inside: readonly TypeAnnotation[], depth: number): JavaType {
  if (inside.length === 0) return type;
  const byStep = new Map<number | string, TypeAnnotation[]>();
  for (const each of inside) {
    const next = each.path[depth];
    const key = !next ? "here" : next.step === INTO_ELEMENT || next.step === INTO_BOUND ? "within" : next.argument;
    if (!byStep.get(key)?.push(each)) byStep.set(key, [each]);
  }
  const descend = (part: JavaType, key: number | string): JavaType => attach(part, byStep.get(key) ?? [], depth + 1);
  const here = byStep.get("here");
  const own = here ? { ...type, annotations: here.map(({ annotation }) => annotation) } : type;
  if (own.kind === "class") return { ...own, args: own.args.map(descend) };
  if (own.kind === "array") return { ...own, element: descend(own.element, "within") };
  return own.kind === "wildcard" && own.bound ? { ...own, bound: descend(own.bound, "within") } : own;
}

function readAnnotation(reader: ByteReader, pool: ConstantPool, depth = 0): Annotation {
  const name = nameOf(parseType(pool.utf8(reader.u2())));
  return { name, values: new Map(reader.list(() => [pool.utf8(reader.u2()), readValue(reader, pool, depth + 1)])) };
}

function readValue(reader: ByteReader, pool: ConstantPool, depth: number): AnnotationValue {
  if (depth > MAX_DEPTH) malformed(`an annotation in it nests more than ${MAX_DEPTH} deep`);
  const tag = String.fromCharCode(reader.u1());
  switch (tag) {
    case "@":
      return readAnnotation(reader, pool, depth);
    case "[":
      return reader.list(() => readValue(reader, pool, depth + 1));
    case "c":
      return nameOf(parseType(pool.utf8(reader.u2())));
    case "e":
      reader.skip(2); // The enum's type.
      return pool.utf8(reader.u2());
    case "s":
      return pool.utf8(reader.u2());
    default:
      return pool.constant(reader.u2(), tag);
  }
}

function nameOf(type: JavaType): string {
  if (type.kind === "array") return `${nameOf(type.element)}[]`;
  return type.kind === "class" ? type.name : malformed("an annotation in it names a type variable");
}
