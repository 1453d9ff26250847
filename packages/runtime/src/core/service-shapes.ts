/** What follows from all the Java types that a service mentions. */
import { isPlatformThrowable } from "../schema/jdk-types.js";
import type { Shape } from "../schema/shape.js";
import type { Service } from "./service.js";

/** Bounds the walk, since a generic class can expand without end. */
const MAX_SHAPES = 10_000;
/** Of Joda-Time and Guava, fastjson2 carries only the commonest classes. */
const LIBRARY_CLASS =
  /^(?:org\.joda\.time\.(?!(?:DateTime|Instant|LocalDate|LocalDateTime|Duration)$)|com\.google\.common\.(?!collect\.Immutable(?:List|Set|Map)$))/;
/** The JDK's exceptions that an interface may declare, and that have none of the constructors of `Exception`. */
const ODD_JDK_EXCEPTIONS: readonly string[] = ["java.text.ParseException", "java.net.URISyntaxException"];

/** The parameters, results and exceptions of the methods, with their fields and elements. Subclasses are left out. */
export function mentionedShapes(service: Service, inArrays = true): Shape[] {
  const shapes = new Set<Shape>();
  for (const method of service.methods) {
    if (method.format !== "java") continue;
    shapes.add(method.returns);
    for (const { shape } of method.parameters) shapes.add(shape);
    for (const className of method.throws) shapes.add(method.schema.resolve(className));
  }
  for (const shape of shapes) {
    if (shapes.size > MAX_SHAPES) break;
    if (shape.kind === "list" && (inArrays || shape.implementation !== undefined)) shapes.add(shape.element);
    else if (shape.kind === "map") shapes.add(shape.key).add(shape.value);
    else if (shape.kind === "object") for (const field of shape.fields) shapes.add(field.shape);
  }
  return [...shapes];
}

/** Whether Java might fail to read in fastjson2 something of the service's that it reads in Hessian. */
export function needsHessian(service: Service, allowedExceptions: readonly string[] = []): boolean {
  const methods = service.methods.filter((method) => method.format === "java");
  const schema = methods[0]?.schema;
  if (schema === undefined) return false;
  const declared = new Set(methods.flatMap((method) => method.throws));
  const prefixes = [...declared, ...allowedExceptions];
  const allowed = schema.classNames().filter((name) => prefixes.some((prefix) => name.startsWith(prefix)));
  const isRisky = (shape: Shape): boolean => {
    const { className } = shape;
    if (isPlatformThrowable(className)) return ODD_JDK_EXCEPTIONS.includes(className);
    if (shape.kind === "object" && shape.exception) return shape.builtWith === undefined;
    return declared.has(className);
  };
  const mentioned = mentionedShapes(service);
  return (
    mentioned.some(({ className }) => LIBRARY_CLASS.test(className)) ||
    [...mentioned, ...allowed.map((name) => schema.resolve(name))].some(isRisky)
  );
}
