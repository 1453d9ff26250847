/** The API's own annotations that stand for Spring's, such as a `@GetJson` that bears `@RequestMapping`. */
import { type Annotation, type AnnotationValue, type AnnotationValues, annotationName } from "../annotation.js";
import type { Api } from "../api.js";
import type { Declaration, JavaClass, JavaMethod } from "../java-class.js";
import { findAnnotation } from "./annotations.js";

/** Dubbo 3.3 looks for these, one level deep. Each has the attribute that its `value` is another name for. */
const COMPOSABLE: Readonly<Record<string, string>> = {
  RequestMapping: "path",
  HttpExchange: "url",
  ResponseStatus: "code",
  CrossOrigin: "origins",
};

/** Adds, after each composed annotation, those that it stands for. */
export function expandComposed(declaration: Declaration, types: Api["annotationTypes"]): Declaration {
  const annotations = declaration.annotations.flatMap((use) => {
    const type = types.get(use.name);
    if (type === undefined) return [use];
    const borne = Object.keys(COMPOSABLE).flatMap((name) => findAnnotation(type, "spring", name) ?? []);
    return [use, ...borne.map((meta) => merge(meta, type, use))];
  });
  return { ...declaration, annotations };
}

/** As in Spring, an element that overrides an attribute does so with its default too. */
function merge(meta: Annotation, type: JavaClass, use: Annotation): Annotation {
  const canonical = (attribute: string): string =>
    attribute === "value" ? (COMPOSABLE[annotationName(meta)] ?? attribute) : attribute;
  const values = new Map<string, AnnotationValue>();
  const unresolved = new Map<string, string>();
  const copy = (source: AnnotationValues, from: string, to: string): void => {
    const [value, text] = [source.values.get(from), source.unresolved?.get(from)];
    for (const map of [values, unresolved]) map.delete(canonical(to));
    // An element cannot default to null, so Spring takes an empty text for "not set".
    if (value !== undefined && value !== "") values.set(canonical(to), value);
    if (text !== undefined) unresolved.set(canonical(to), text);
  };
  for (const attribute of attributesOf(meta)) copy(meta, attribute, attribute);
  const given = attributesOf(use);
  // Of several elements for one attribute, one that is written out comes last, and so counts.
  const isGiven = ({ name }: JavaMethod): number => Number(given.includes(name));
  for (const element of type.methods.toSorted((a, b) => isGiven(a) - isGiven(b))) {
    const target = overriddenBy(element, meta, type);
    const source = isGiven(element) ? use : element.default;
    if (target !== undefined && source !== undefined) copy(source, element.name, target);
  }
  return { name: meta.name, values, unresolved };
}

/** The attribute of `meta` that an element names in `@AliasFor`, or else has the name of, unless that is `value`. */
function overriddenBy(element: JavaMethod, meta: Annotation, type: JavaClass): string | undefined {
  const alias = element.annotations.find((each) => annotationName(each) === "AliasFor");
  const attribute = String(alias?.values.get("attribute") ?? alias?.values.get("value") ?? element.name);
  const owner = alias?.values.get("annotation");
  if (owner !== undefined && owner !== type.name) {
    // The package of a class that is imported on demand is not known.
    return String(owner).split(".").at(-1) === annotationName(meta) ? attribute : undefined;
  }
  return [element.name, attribute].find((name) => name !== "value");
}

function attributesOf({ values, unresolved }: Annotation): string[] {
  return [...values.keys(), ...(unresolved?.keys() ?? [])];
}
