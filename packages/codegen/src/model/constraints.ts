import { type Annotation, type AnnotationValue, annotationName, attributeValues } from "./annotation.js";
import { hasPart, type JavaType, WILDCARD } from "./java-type.js";
import { COLLECTIONS, MAPS, PRIMITIVES } from "./jdk-types.js";

/** A Bean Validation annotation: its simple name, and the attributes that the API sets. */
export interface Constraint {
  readonly name: string;
  readonly [attribute: string]: string | number | boolean | readonly string[];
}

const CONSTRAINT =
  /^(?:(?:javax|jakarta)\.validation\.(?:constraints\.|Valid$)|org\.hibernate\.validator\.constraints\.)/;
const NOT_NULL = new Set(["NotNull", "NonNull", "Nonnull", "NotBlank", "NotEmpty"]);
const LIST_ATTRIBUTES = new Set(["groups", "flags"]);

/** Put on a type that a default makes non-null. Unlike a written `@NotNull`, it gives way to a `@Nullable`. */
export const NOT_NULL_BY_DEFAULT: Annotation = { name: "non-null by default", values: new Map() };

export function isConstraint({ name }: Annotation): boolean {
  return CONSTRAINT.test(name);
}

export function isNullable(type: JavaType): boolean {
  if (type.kind === "class" && PRIMITIVES.has(type.name)) return false;
  const { annotations } = type;
  if (annotations === undefined) return true;
  return (
    !(annotations.includes(NOT_NULL_BY_DEFAULT) && !annotations.some(allowsNull)) &&
    !expand(annotations).some(rulesOutNull)
  );
}

export function allowsNull(annotation: Annotation): boolean {
  return /^(?:Nullable|CheckForNull|Null)$/.test(annotationName(annotation));
}

/** The constraints on a type, each once. Those on a container's type arguments say what they are `on`. */
export function constraintsOf(type: JavaType): Constraint[] {
  if (!hasPart(type, isAnnotated)) return [];
  const own = ({ annotations }: JavaType): Constraint[] =>
    expand(annotations)
      .filter((annotation) => isConstraint(annotation) && annotation.unresolved === undefined)
      .map(toConstraint);
  const [name, args] = type.kind === "class" ? [type.name, type.args] : ["", []];
  const roles = MAPS.has(name) ? ["key", "value"] : COLLECTIONS.has(name) ? ["element"] : [];
  const inner = roles.flatMap((on, position) => own(args[position] ?? WILDCARD).map((each) => ({ ...each, on })));
  return [...new Map([...own(type), ...inner].map((constraint) => [JSON.stringify(constraint), constraint])).values()];
}

function isAnnotated({ annotations }: JavaType): boolean {
  return annotations !== undefined;
}

/** Unpacks containers such as `@Size.List`, which is also how a class file holds a repeated annotation. */
function expand(annotations: readonly Annotation[] = []): Annotation[] {
  return annotations.flatMap((annotation) =>
    annotation.name.endsWith("$List") ? attributeValues(annotation, "value").filter(isAnnotation) : [annotation],
  );
}

function isAnnotation(value: AnnotationValue): value is Annotation {
  return typeof value === "object" && "name" in value;
}

function rulesOutNull(annotation: Annotation): boolean {
  return (
    NOT_NULL.has(annotationName(annotation)) &&
    attributeValues(annotation, "groups").length === 0 &&
    attributeValues(annotation, "when").every((when) => when === "ALWAYS")
  );
}

function toConstraint(annotation: Annotation): Constraint {
  const keys = [...annotation.values.keys()].filter((key) => key !== "payload" && key !== "name").sort();
  const attributes = keys.map((key) => {
    const value = annotation.values.get(key);
    if (LIST_ATTRIBUTES.has(key) || typeof value === "object")
      return [key, attributeValues(annotation, key).map(String)];
    if (typeof value !== "bigint") return [key, value];
    return [key, Number.isSafeInteger(Number(value)) ? Number(value) : String(value)];
  });
  return { name: annotationName(annotation), ...Object.fromEntries(attributes) };
}
