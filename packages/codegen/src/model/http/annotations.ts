/** Finds the annotations of the HTTP frameworks, and reads their attributes. */
import { type Annotation, annotationName, attributeValues } from "../annotation.js";
import type { Declaration } from "../java-class.js";

export type Dialect = "dubbo" | "spring" | "jaxrs";

const PACKAGES: Readonly<Record<Dialect, RegExp>> = {
  dubbo: /^org\.apache\.dubbo\.remoting\.http12\.rest\./,
  spring: /^org\.springframework\.web\.(?:bind|service)\.annotation\./,
  jaxrs: /^(?:(?:javax|jakarta)\.ws\.rs|org\.jboss\.resteasy\.annotations)\./,
};

/** The constants of Spring's, JAX-RS's and Dubbo's classes of media types whose names do not spell their values. */
const MEDIA_TYPES: Readonly<Record<string, string>> = {
  ALL: "*/*",
  WILDCARD: "*/*",
  APPLICATION_FORM_URLENCODED: "application/x-www-form-urlencoded",
  APPLICATION_NDJSON: "application/x-ndjson",
  APPLICATION_PROTOBUF: "application/x-protobuf",
  SERVER_SENT_EVENTS: "text/event-stream",
};

/** An attribute needs a constant of a class that was not supplied. */
export class UnresolvedAttribute extends Error {}

/** The first annotation of a dialect that has one of the names. A name without a package was imported on demand. */
export function findAnnotation(
  { annotations }: Declaration,
  dialect: Dialect,
  ...names: readonly string[]
): Annotation | undefined {
  return annotations.find(
    (each) => names.includes(annotationName(each)) && (PACKAGES[dialect].test(each.name) || !each.name.includes(".")),
  );
}

/** The values of the first of several aliased attributes that is set. */
export function texts(annotation: Annotation | undefined, ...attributes: readonly string[]): string[] {
  if (annotation === undefined) return [];
  for (const attribute of attributes) {
    const source = annotation.unresolved?.get(attribute);
    const values = attributeValues(annotation, attribute).map(String);
    // Spring fills `${...}` from the provider's configuration.
    const unknown = source ?? values.find((value) => value.includes("${"));
    if (unknown !== undefined)
      throw new UnresolvedAttribute(`the value of ${unknown} in @${annotationName(annotation)} is not known`);
    if (values.length > 0) return values;
  }
  return [];
}

/** In a source, a framework's constant is only a name, such as `APPLICATION_JSON_VALUE`. */
export function mediaTypes(annotation: Annotation | undefined, attribute: string): string[] {
  const source = annotation?.unresolved?.get(attribute) ?? "";
  const named = [...source.matchAll(/\b(?:Content|Media)Type\.(\w+)|(?<!\+\s*)"([^"]+)"/g)].map(
    ([, name, text]) => name ?? text ?? "",
  );
  return (named.length > 0 ? named : texts(annotation, attribute))
    .flatMap((list) => list.split(","))
    .map((type) => type.trim().replace(/^[A-Z][A-Z\d_]*(?=$|\s*;)/, mediaTypeOf));
}

/** The constants of `HttpHeaders` likewise. */
export function headerName(name: string): string {
  const isConstant = /^(?:(?:ACCEPT|CACHE|CONTENT|IF|LAST|PROXY)_[A-Z_]+|USER_AGENT)$/.test(name);
  return isConstant ? name.toLowerCase().replaceAll("_", "-") : name;
}

function mediaTypeOf(constant: string): string {
  const name = constant.replace(/_VALUE$/, "").replace(/_UTF_?8$/, "");
  const spelled = name
    .toLowerCase()
    .replace("_", "/")
    .replace(/_(json|xml)$/, "+$1")
    .replaceAll("_", "-");
  return Object.hasOwn(MEDIA_TYPES, name) ? (MEDIA_TYPES[name] as string) : spelled;
}
