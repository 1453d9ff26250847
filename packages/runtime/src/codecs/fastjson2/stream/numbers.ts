/** `BigInteger` and `BigDecimal`. */
import type { Budget } from "../../expansion.js";
import { Fault, misfit } from "../../fault.js";
import type { ScalarReader } from "./scalar-reader.js";
import type { ScalarWriter } from "./scalar-writer.js";
import * as Tag from "./tags.js";

type Input = ScalarReader & Budget;

const DECIMAL = /^([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:e([+-]?\d{1,9}))?$/i;
/** Printing a bigint takes more than linear time, so a peer may not send just any. */
const MAX_BITS = 2 ** 20;

const tooLarge = (): Fault => new Fault(`a BigInteger has more than ${MAX_BITS} bits`);

/** Any integer; undefined for another tag. */
export function bigIntegerAfter(input: Input, tag: number): bigint | undefined {
  if (tag === Tag.BIG_INTEGER_LONG) return input.readLong();
  if (tag !== Tag.BIG_INTEGER) return input.longAfter(tag);
  const bytes = input.readBinary();
  if (bytes.length > MAX_BITS / 8 + 1) throw tooLarge();
  input.spend(4 * bytes.length);
  return BigInt.asIntN(8 * bytes.length, BigInt(`0x0${bytes.toString("hex")}`));
}

export function writeBigInteger(output: ScalarWriter, value: unknown): void {
  const exact = Number.isSafeInteger(value) || (typeof value === "string" && /^-?\d{1,4096}$/.test(value));
  const integer = exact ? BigInt(value as number | string) : value;
  if (typeof integer !== "bigint") throw misfit("a bigint", value);
  if (BigInt.asIntN(64, integer) === integer) {
    output.writeByte(Tag.BIG_INTEGER_LONG);
    output.writeBigLong(integer);
    return;
  }
  const digits = (integer < 0n ? -integer : integer).toString(16).length;
  if (4 * digits > MAX_BITS) throw tooLarge();
  const bytes = (digits >> 1) + 1;
  const hex = BigInt.asUintN(8 * bytes, integer).toString(16);
  output.writeBinary(Tag.BIG_INTEGER, Buffer.from(hex.padStart(2 * bytes, "0"), "hex"));
}

/** As `BigDecimal.toString` spells it; undefined for another tag. */
export function decimalAfter(input: Input, tag: number): string | undefined {
  if (tag === Tag.DECIMAL_LONG) return String(input.readLong());
  if (tag !== Tag.DECIMAL) return undefined;
  const scale = input.readInt();
  const inner = input.readByte();
  const unscaled = Tag.isInt(inner) ? input.intAfter(inner) : bigIntegerAfter(input, inner);
  if (unscaled === undefined) throw new Fault("a BigDecimal holds no valid value");
  const sign = unscaled < 0 ? "-" : "";
  const digits = String(unscaled).slice(sign.length);
  if (scale === 0) return sign + digits;
  const exponent = digits.length - 1 - scale;
  if (scale > 0 && exponent >= -6) {
    const padded = digits.padStart(scale + 1, "0");
    return `${sign}${padded.slice(0, -scale)}.${padded.slice(-scale)}`;
  }
  const fraction = digits.length > 1 ? `.${digits.slice(1)}` : "";
  return `${sign}${digits[0]}${fraction}E${exponent > 0 ? "+" : ""}${exponent}`;
}

export function writeDecimal(output: ScalarWriter, value: unknown): void {
  const match = typeof value === "string" ? DECIMAL.exec(value) : null;
  if (match === null) throw misfit('a decimal string such as "1.50"', value);
  const [, sign, whole, fraction = "", exponent = 0] = match;
  const digits = `${sign}${whole}${fraction}`;
  if (digits.length > MAX_BITS / 3) throw tooLarge();
  output.writeByte(Tag.DECIMAL);
  output.writeInt(fraction.length - Number(exponent));
  if (digits.length < 10) output.writeInt(Number(digits));
  else if (digits.length < 19) output.writeBigLong(BigInt(digits));
  else writeBigInteger(output, BigInt(digits));
}
