/**
 * Hessian makes an exception without a constructor. fastjson2 calls one, and passes what was sent under the names of its
 * parameters [ObjectReaderException]. This works out what has to be sent for that.
 */
import { annotationName } from "./annotation.js";
import type { Api, ApiClass } from "./api.js";
import type { JavaParameter } from "./java-class.js";
import { erasureOf, type JavaType } from "./java-type.js";
import { PRIMITIVES, STRING } from "./jdk-types.js";

type Constructor = readonly JavaParameter[];

const CAUSES: readonly string[] = ["java.lang.Throwable", "java.lang.Exception"];
/** Lombok's annotations that add a constructor without parameters. */
const ADDS_PLAIN_CONSTRUCTOR: readonly string[] = ["NoArgsConstructor", "StandardException"];
/** Nothing can be passed under the name of a field of `Throwable`, or to a parameter whose name was not compiled in. */
const UNUSABLE_NAME = /^(?:detailMessage|localizedMessage|stackTrace|suppressedExceptions|arg\d+)$/i;

/**
 * The types, by name, of the parameters that are neither fields nor `message` and `cause`. Undefined if no constructor
 * can be given what it needs.
 */
export function extraParameters({ declaration, supertypes }: ApiClass, api: Api): Record<string, string> | undefined {
  const { constructors, annotations } = declaration;
  if (constructors === undefined) return undefined;
  const hasPlain = annotations.some((each) => ADDS_PLAIN_CONSTRUCTOR.includes(annotationName(each)));
  if (declaration.abstract || hasPlain || constructors.length === 0 || constructors.some(isStandard)) return {};

  const slots = supertypes.flatMap(({ name }) => api.classes.get(name)?.fields ?? []).reverse();
  const fields = new Map(slots.map(({ declaration, type }) => [declaration.name, unboxed(type)]));
  const isSent = ({ name }: JavaParameter): boolean => name === "message" || name === "cause" || fields.has(name);
  const fits = ({ name, type }: JavaParameter): boolean => {
    const wanted = unboxed(type);
    if (name === "message") return wanted === STRING;
    if (name === "cause") return CAUSES.includes(wanted);
    if (fields.has(name)) return wanted === fields.get(name);
    // Java would also store the value in a field whose name is spelt nearly the same.
    if (UNUSABLE_NAME.test(name) || [...fields.keys()].some((field) => loosely(field) === loosely(name))) return false;
    return PRIMITIVES.has(wanted) || [STRING, ...CAUSES, ...fields.values()].includes(wanted);
  };
  const extrasOf = (parameters: Constructor) =>
    new Map(parameters.filter((each) => !isSent(each)).map(({ name, type }) => [name, unboxed(type)]));
  // Of the constructors whose names were all sent, Java takes any of the longest.
  const works = (extras: ReadonlyMap<string, string>): boolean => {
    const named = constructors.filter((each) => each.every((one) => isSent(one) || extras.has(one.name)));
    const longest = Math.max(...named.map(({ length }) => length));
    const takes = (one: JavaParameter) => fits(one) && (isSent(one) || extras.get(one.name) === unboxed(one.type));
    return named.every((each) => each.length < longest || each.every(takes));
  };
  const extras = constructors
    .map(extrasOf)
    .sort((a, b) => a.size - b.size)
    .find(works);
  return extras && Object.fromEntries(extras);
}

/** fastjson2 knows the four constructors of `Exception` by their types. */
function isStandard(parameters: Constructor): boolean {
  const types = parameters.map(({ type }) => erasureOf(type));
  const [cause, ...others] = types[0] === STRING ? types.slice(1) : types;
  return cause === undefined || (CAUSES.includes(cause) && others.length === 0);
}

function unboxed(type: JavaType): string {
  const name = erasureOf(type);
  const box = /^java\.lang\.(Boolean|Byte|Short|Int(?=eger$)|Long|Float|Double|Char(?=acter$))(?:eger|acter)?$/;
  return box.exec(name)?.[1]?.toLowerCase() ?? name;
}

function loosely(name: string): string {
  return name.replaceAll("_", "").toLowerCase();
}
