import type { Constant } from "./annotation.js";
import type { InitialValue } from "./api.js";
import type { Expression } from "./expression.js";
import { SCALARS, STRING } from "./jdk-types.js";

const NUMBERS = { ZERO: 0, ONE: 1, TWO: 2, TEN: 10 };
const LOCALES = {
  ROOT: "",
  ENGLISH: "en",
  US: "en_US",
  UK: "en_GB",
  CHINESE: "zh",
  CHINA: "zh_CN",
  SIMPLIFIED_CHINESE: "zh_CN",
};

const prefixed = <T>(owner: string, fields: Record<string, T>, convert: (value: T) => Constant): [string, Constant][] =>
  Object.entries(fields).map(([name, value]) => [`${owner}.${name}`, convert(value)]);

/** The static fields of libraries that are not among the inputs. */
const FIELDS: ReadonlyMap<string, Constant> = new Map([
  ...prefixed("java.lang.Boolean", { TRUE: true, FALSE: false }, Boolean),
  ...prefixed("java.math.BigDecimal", NUMBERS, String),
  ...prefixed("java.math.BigInteger", NUMBERS, BigInt),
  ...prefixed("java.util.Locale", LOCALES, String),
  ["java.time.Duration.ZERO", "PT0S"],
  ["java.time.Period.ZERO", "P0D"],
  ["java.time.Instant.EPOCH", "1970-01-01T00:00:00Z"],
  ["java.time.LocalTime.MIDNIGHT", "00:00:00"],
  ["java.time.ZoneOffset.UTC", "Z"],
  ["org.apache.commons.lang3.StringUtils.EMPTY", ""],
  ["org.apache.commons.lang.StringUtils.EMPTY", ""],
]);

const DURATIONS: Readonly<Record<string, string>> = { ofHours: "H", ofMinutes: "M", ofSeconds: "S" };

/** The value of an expression for a field of a class in `SCALARS`; undefined if it cannot be told. */
export function scalarOf(expression: Expression, className: string): InitialValue | undefined {
  if (expression.kind === "constant") return fromConstant(expression.value, className);
  if (expression.kind === "field") {
    return expression.owners
      .map((owner) => FIELDS.get(`${owner}.${expression.name}`))
      .find((value) => value !== undefined);
  }
  if (expression.kind !== "call" || !expression.owners.includes(className)) return undefined;
  const { name, args } = expression;
  if (name === "new" && args.length === 0)
    return className === STRING ? "" : className === "java.util.Date" ? "now" : undefined;
  const [argument] = args;
  if (args.length !== 1 || argument?.kind !== "constant") return undefined;
  const text = String(argument.value);
  const isWhole = /^-?\d{1,100}$/.test(text) && argument.type !== "double" && argument.type !== "float";
  if (className === "java.time.Duration")
    return isWhole && Object.hasOwn(DURATIONS, name) ? `PT${text}${DURATIONS[name]}` : undefined;
  if (name !== "new" && name !== "valueOf") return undefined;
  if (className === "java.math.BigInteger") return isWhole ? BigInt(text) : undefined;
  if (className === "java.util.Date") return isWhole && argument.type !== STRING ? Number(text) : undefined;
  if (className !== "java.math.BigDecimal" || !/^-?\d+(?:\.\d+)?$/.test(text)) return undefined;
  if (isWhole || argument.type === STRING) return text;
  // The constructor takes a double's exact binary value, and `valueOf` takes the text that Java prints.
  const size = Math.abs(Number(text));
  if (name === "new") return Number.isSafeInteger(size) ? text : undefined;
  const isPlain = argument.type === "double" && (size === 0 || (size >= 1e-3 && size < 1e7));
  return isPlain ? text.replace(/^-?\d+$/, "$&.0") : undefined;
}

function fromConstant(value: Constant, className: string): Constant | undefined {
  const form = SCALARS.get(className);
  if (typeof value === "string") return /^java\.lang\.(?:String|CharSequence)$/.test(className) ? value : undefined;
  if (form === "boolean") return Boolean(value);
  if (form === "long") return typeof value === "bigint" || Number.isInteger(value) ? BigInt(value) : undefined;
  if (/^(?:char|java\.lang\.Character)$/.test(className)) return String.fromCharCode(Number(value));
  if (form !== "number") return undefined;
  if (!/float$/i.test(className)) return Number(value);
  // The shortest decimal that is the same float.
  const float = Math.fround(Number(value));
  return (
    [6, 7, 8, 9].map((digits) => Number(float.toPrecision(digits))).find((each) => Math.fround(each) === float) ?? float
  );
}
