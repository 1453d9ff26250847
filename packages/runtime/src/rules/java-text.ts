/** Arguments as Java's `String.valueOf` prints them, which is what Dubbo hashes and what rules compare. */
import type { Invocation } from "../core/invoker.js";
import type { Scalar, Shape } from "../schema/shape.js";
import { shortestFloat } from "../text/shortest-float.js";
import { isDate, isMap, isSet, isUint8Array } from "../v8/realms.js";

const MAX_DEPTH = 16;
/** A small graph can share its parts so often that their text would have no end. */
const MAX_REPEATED_LENGTH = 2 ** 18;

interface Printing {
  readonly parents: object[];
  readonly seen: Set<object>;
  repeatedLength: number;
}

/** Undefined if the call has no such argument. */
export function argumentText({ method, args }: Invocation, index: number): string | undefined {
  // A generic call carries the real arguments as its third.
  if (method.wireName !== undefined) {
    const values: unknown[] = Array.isArray(args[2]) ? args[2] : [];
    return index in values ? javaText(values[index], undefined) : undefined;
  }
  if (index < 0 || index >= method.arity) return undefined;
  return javaText(args[index], method.format === "java" ? method.parameters[index]?.shape : undefined);
}

/**
 * Java prints an object as its class chooses. Here a record prints as Java's do, and any other object as
 * Lombok's `@ToString` would; values that Java prints by identity or by time zone get a stable text.
 */
export function javaText(value: unknown, shape: Shape | undefined, printing?: Printing): string {
  if (value === null || value === undefined) return "null";
  if (typeof value !== "object") return scalarText(value, shape?.kind === "scalar" ? shape.scalar : undefined);
  if (isDate(value)) return String(value.getTime());
  printing ??= { parents: [], seen: new Set(), repeatedLength: 0 };
  const { parents, seen } = printing;
  const repeated = seen.has(value);
  if (parents.length >= MAX_DEPTH || parents.includes(value)) return "...";
  if (repeated && printing.repeatedLength > MAX_REPEATED_LENGTH) return "...";
  seen.add(value);
  parents.push(value);
  const text = objectText(value, shape, printing);
  parents.pop();
  if (repeated) printing.repeatedLength += text.length;
  return text;
}

function objectText(value: object, shape: Shape | undefined, printing: Printing): string {
  // hessian.js's notation for a value with a Java type.
  if ("$class" in value && "$" in value) return javaText(value.$, undefined, printing);
  if (Array.isArray(value) || isSet(value) || isUint8Array(value)) {
    const element = shape?.kind === "list" ? shape.element : undefined;
    return `[${Array.from(value, (item) => javaText(item, element, printing)).join(", ")}]`;
  }
  if (shape?.kind === "object") {
    const fields = shape.fields.map(
      (field) => `${field.name}=${javaText(Reflect.get(value, field.property), field.shape, printing)}`,
    );
    const name = shape.className.slice(shape.className.lastIndexOf(".") + 1);
    return shape.record
      ? `${name.slice(name.lastIndexOf("$") + 1)}[${fields.join(", ")}]`
      : `${name.replaceAll("$", ".")}(${fields.join(", ")})`;
  }
  const [keyShape, valueShape] = shape?.kind === "map" ? [shape.key, shape.value] : [];
  const entries = isMap(value) ? [...value] : Object.entries(value);
  const pairs = entries.map(
    ([key, item]) => `${javaText(key, keyShape, printing)}=${javaText(item, valueShape, printing)}`,
  );
  return `{${pairs.join(", ")}}`;
}

function scalarText(value: unknown, scalar: Scalar | undefined): string {
  const text = String(value);
  switch (scalar) {
    case "float":
      return floatingText(shortestFloat(Number(value)));
    case "double":
      return floatingText(Number(value));
    case "bigDecimal":
      return decimalText(text);
    case "uuid":
      return text.toLowerCase();
    case "localTime":
    case "localDateTime":
    case "offsetTime":
    case "offsetDateTime":
    case "zonedDateTime":
      return groupFraction(text).replace(/((?:^|T)\d\d:\d\d):00(?![.\d])/, "$1");
    case "instant":
      return groupFraction(text);
    case undefined:
      return typeof value === "number" && !Number.isInteger(value) ? floatingText(value) : text;
    default:
      return text;
  }
}

function floatingText(value: number): string {
  if (!Number.isFinite(value)) return String(value);
  if (value === 0) return Object.is(value, -0) ? "-0.0" : "0.0";
  const size = Math.abs(value);
  const [digits = "", exponent] = size >= 1e-3 && size < 1e7 ? [String(value)] : value.toExponential().split("e");
  return `${digits}${digits.includes(".") ? "" : ".0"}${exponent === undefined ? "" : `E${Number(exponent)}`}`;
}

/** `BigDecimal.toString`: scientific for a negative scale and for very small numbers. */
function decimalText(text: string): string {
  const [, sign, whole = "", fraction = "", exponent = "0"] =
    /^([+-]?)(\d*)(?:\.(\d*))?(?:e([+-]?\d+))?$/i.exec(text) ?? [];
  if (sign === undefined) return text;
  const digits = `${whole}${fraction}`.replace(/^0+(?=\d)/, "");
  const minus = sign === "-" && digits !== "0" ? "-" : "";
  const scale = fraction.length - Number(exponent);
  const adjusted = digits.length - 1 - scale;
  if (scale < 0 || adjusted < -6) {
    return `${minus}${digits[0]}${digits.length > 1 ? "." : ""}${digits.slice(1)}E${adjusted < 0 ? "" : "+"}${adjusted}`;
  }
  const padded = digits.padStart(scale + 1, "0");
  return scale === 0 ? `${minus}${digits}` : `${minus}${padded.slice(0, -scale)}.${padded.slice(-scale)}`;
}

/** `java.time` prints a fraction of a second in 3, 6 or 9 digits, or not at all. */
function groupFraction(text: string): string {
  return text.replace(/\.(\d{1,9})/, (_match, digits: string) => {
    const grouped = digits.padEnd(9, "0").replace(/(000)+$/, "");
    return grouped === "" ? "" : `.${grouped}`;
  });
}
