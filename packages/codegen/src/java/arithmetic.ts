/** The operators of constant expressions, with Java's promotions and overflow. Undefined means "not a constant". */
import type { Constant } from "../model/annotation.js";
import { STRING } from "../model/jdk-types.js";
import { shortestFloat, type TypedConstant } from "./literal.js";

const INTEGER_BITS: Readonly<Record<string, number>> = { byte: 8, short: 16, char: 16, int: 32, long: 64 };
/** A class file cannot hold a longer string. */
const MAX_STRING_LENGTH = 65_535;

export function cast(type: string, operand: TypedConstant): TypedConstant | undefined {
  const { value } = operand;
  if (typeof value === "string" || typeof value === "boolean") return type === operand.type ? operand : undefined;
  if (type === "double") return { type, value: Number(value) };
  if (type === "float") return { type, value: Math.fround(Number(value)) };
  const bits = Object.hasOwn(INTEGER_BITS, type) ? INTEGER_BITS[type] : undefined;
  if (bits === undefined) return undefined;
  const whole = typeof value === "bigint" ? value : saturate(value, Math.max(bits, 32));
  const wrapped = type === "char" ? BigInt.asUintN(bits, whole) : BigInt.asIntN(bits, whole);
  return { type, value: type === "long" ? wrapped : Number(wrapped) };
}

export function unary(operator: string, operand: TypedConstant): TypedConstant | undefined {
  if (operator === "!") return binary("^", operand, { type: "boolean", value: true });
  return binary(operator === "~" ? "^" : "*", operand, { type: "int", value: operator === "+" ? 1 : -1 });
}

export function binary(operator: string, left: TypedConstant, right: TypedConstant): TypedConstant | undefined {
  if (operator === "+" && (left.type === STRING || right.type === STRING)) {
    const value = asText(left) + asText(right);
    return value.length > MAX_STRING_LENGTH ? undefined : { type: STRING, value };
  }
  if (left.type === STRING || right.type === STRING) return compare(operator, left.value, right.value);
  const operands = /^(?:<<|>>)/.test(operator) ? [left] : [left, right];
  const type = ["double", "float", "long"].find((wide) => operands.some((each) => each.type === wide)) ?? "int";
  const floating = [left, right].some((each) => each.type === "double" || each.type === "float");
  const comparison = compare(operator, left.value, right.value);
  if (comparison !== undefined) return comparison;
  const value = floating
    ? floatingResult(operator, Number(left.value), Number(right.value))
    : integerResult(operator, BigInt(left.value), BigInt(right.value), type === "long" ? 64 : 32);
  if (value === undefined) return undefined;
  return left.type === "boolean" ? { type: "boolean", value: value !== 0n } : cast(type, { type, value });
}

/** The form that the model uses. */
export function toConstant({ type, value }: TypedConstant): Constant {
  if (type === "char") return String.fromCharCode(Number(value));
  return type === "float" ? shortestFloat(Number(value)) : value;
}

export function fromConstant(type: string, value: Constant): TypedConstant {
  if (type === "char") return { type, value: String(value).charCodeAt(0) };
  return { type, value: type === "float" ? Math.fround(Number(value)) : value };
}

function saturate(value: number, bits: number): bigint {
  const limit = 2n ** BigInt(bits - 1);
  if (Number.isNaN(value)) return 0n;
  return value >= limit ? limit - 1n : value <= -limit ? -limit : BigInt(Math.trunc(value));
}

function asText(constant: TypedConstant): string {
  const value = toConstant(constant);
  if (typeof value !== "number" || constant.type in INTEGER_BITS || !Number.isFinite(value)) return String(value);
  const plain = value === 0 || (Math.abs(value) >= 1e-3 && Math.abs(value) < 1e7);
  return (plain ? String(value) : value.toExponential()).replace(/^-?\d+(?=e|$)/, "$&.0").replace(/e\+?/, "E");
}

function compare(operator: string, left: Constant, right: Constant): TypedConstant | undefined {
  const equal = left <= right && left >= right;
  const results: Readonly<Record<string, boolean>> = {
    "==": equal,
    "!=": !equal,
    "<": left < right,
    "<=": left <= right,
    ">": left > right,
    ">=": left >= right,
  };
  const value = results[operator];
  return value === undefined ? undefined : { type: "boolean", value };
}

function floatingResult(operator: string, a: number, b: number): number | undefined {
  return { "+": a + b, "-": a - b, "*": a * b, "/": a / b, "%": a % b }[operator];
}

function integerResult(operator: string, a: bigint, b: bigint, bits: number): bigint | undefined {
  const distance = b & BigInt(bits - 1);
  return {
    "+": a + b,
    "-": a - b,
    "*": a * b,
    "/": b === 0n ? undefined : a / b,
    "%": b === 0n ? undefined : a % b,
    "&": a & b,
    "&&": a & b,
    "|": a | b,
    "||": a | b,
    "^": a ^ b,
    "<<": a << distance,
    ">>": a >> distance,
    ">>>": BigInt.asUintN(bits, a) >> distance,
  }[operator];
}
