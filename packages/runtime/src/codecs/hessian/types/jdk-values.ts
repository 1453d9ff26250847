/** The JDK's value classes, other than those of `java.time`. */

import { isDate } from "../../../v8/realms.js";
import { Fault, misfit } from "../../fault.js";
import type { Input } from "../stream/input.js";
import { DATE_MILLISECONDS, DATE_MINUTES } from "../stream/tags.js";
import type { Codec, Codecs } from "./codec.js";
import { longCodec, STRING } from "./primitives.js";
import { type TextClass, TextObjectCodec } from "./text-object.js";
import { Form, ValueObjectCodec } from "./value-object.js";

export const HANDLES = "com.alibaba.com.caucho.hessian.io";
export const SQL_DATES: readonly string[] = ["java.sql.Date", "java.sql.Time", "java.sql.Timestamp"];

const DECIMAL = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d{1,9})?$/i;
const UUID = /^[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}$/i;
const LANGUAGE_TAG = /^([a-z]{2,8})(?:-([a-z]{4}))?(?:-([a-z]{2}|\d{3}))?$/i;
/** 2^20 bits. Printing a bigint takes more than linear time, so a peer may not send just any. */
const MAX_WORDS = 2 ** 15;

const acceptDecimal = (text: string): string | undefined => (DECIMAL.test(text) ? text : undefined);

const BIG_DECIMAL: TextClass = {
  className: "java.math.BigDecimal",
  field: "value",
  expected: "a BigDecimal",
  usualAfter: (input, tag) => input.digitsAfter(tag) ?? acceptDecimal(input.stringAfter(tag)),
  writeUsual: (output, value) => typeof value === "string" && output.writeDigits(value),
  accept: acceptDecimal,
  spell(value) {
    if (typeof value !== "string" || !DECIMAL.test(value)) throw misfit('a decimal string such as "1.50"', value);
    return value;
  },
};

export function bigDecimalCodec({ unknown }: Codecs): Codec {
  return new TextObjectCodec(BIG_DECIMAL, unknown);
}

export function bigIntegerCodec(codecs: Codecs): Codec {
  const signum = codecs.of(codecs.schema.resolve("int"));
  const mag = codecs.of(codecs.schema.resolve("int[]"));
  const tooLarge = (): Fault => new Fault(`a BigInteger has more than ${32 * MAX_WORDS} bits`);
  const form = new Form("java.math.BigInteger", { signum, mag }, ([sign, words]: [number?, number[]?], input) => {
    if (sign === undefined || Math.abs(sign) > 1 || !words) return undefined;
    if (words.length > MAX_WORDS) throw tooLarge();
    input.spend(4 * words.length);
    return BigInt(sign) * BigInt(`0x0${words.map((word) => (word >>> 0).toString(16).padStart(8, "0")).join("")}`);
  });
  return new ValueObjectCodec("a BigInteger", codecs.unknown, [form], (output, value) => {
    const exact = Number.isSafeInteger(value) || (typeof value === "string" && /^-?\d{1,4096}$/.test(value));
    const integer = exact ? BigInt(value as number | string) : value;
    if (typeof integer !== "bigint") throw misfit("a bigint", value);
    const digits = integer === 0n ? "" : (integer < 0n ? -integer : integer).toString(16);
    if (digits.length > 8 * MAX_WORDS) throw tooLarge();
    const words = digits.padStart(8 * Math.ceil(digits.length / 8), "0").match(/.{8}/g) ?? [];
    form.write(output, [Math.sign(Number(integer)), words.map((word) => Number.parseInt(word, 16) | 0)]);
  });
}

/** Old versions of hessian-lite send a UUID's two halves. The others read nothing but its text. */
export function uuidCodec({ unknown }: Codecs): Codec {
  const half = longCodec("bigint", true);
  const fields = { value: STRING, mostSigBits: half, leastSigBits: half };
  const either = new Form("java.util.UUID", fields, ([text, high, low]: [string?, bigint?, bigint?]) => {
    if (high === undefined || low === undefined) return UUID.test(text ?? "") ? text : undefined;
    const digits = [high, low].map((bits) => BigInt.asUintN(64, bits).toString(16).padStart(16, "0")).join("");
    return digits.replace(/(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-");
  });
  const asText = new Form("java.util.UUID", { value: STRING }, either.build);
  return new ValueObjectCodec("a UUID", unknown, [either], (output, value) => {
    if (typeof value !== "string" || !UUID.test(value)) throw misfit("a UUID", value);
    asText.write(output, [value]);
  });
}

/** Java would take all of `en-US` for the language, so a language tag is respelled as `Locale.toString` does. */
export function localeCodec({ unknown }: Codecs): Codec {
  const form = new Form(`${HANDLES}.LocaleHandle`, { value: STRING }, ([text]: [string?]) => text);
  return new ValueObjectCodec("a Locale", unknown, [form], (output, value) => {
    if (typeof value !== "string") throw misfit("a Locale", value);
    const [, language, script, region = ""] = LANGUAGE_TAG.exec(value) ?? [];
    if (language === undefined && !/^[a-z]*(?:_[\w#-]*)?$/i.test(value))
      throw misfit('a Locale such as "en_US"', value);
    const respelled = language !== undefined && language !== value;
    form.write(output, [respelled ? `${language}_${region}${script === undefined ? "" : `_#${script}`}` : value]);
  });
}

const BARE_DATE: Codec = {
  read(input) {
    const tag = input.readByte();
    if (tag !== DATE_MILLISECONDS && tag !== DATE_MINUTES) throw new Fault("a java.sql date holds no date");
    return input.dateAfter(tag);
  },
  write(output, value) {
    const epochMs = isDate(value) ? value.getTime() : Number.NaN;
    if (Number.isNaN(epochMs)) throw misfit("a Date", value);
    output.writeDate(epochMs);
  },
};

/** `java.util.Date` is a bare date, and its `java.sql` subclasses are objects. Either is read as any of them. */
export class DateCodec extends ValueObjectCodec {
  constructor(className: string, { unknown }: Codecs) {
    const forms = SQL_DATES.map((name) => new Form(name, { value: BARE_DATE }, ([date]: [Date?]) => date));
    const form = forms[SQL_DATES.indexOf(className)];
    super("a date", unknown, forms, form ? (output, value) => form.write(output, [value]) : BARE_DATE.write);
  }

  override read(input: Input, holder?: object, key?: unknown): unknown {
    const tag = input.readByte();
    if (tag === DATE_MILLISECONDS || tag === DATE_MINUTES) return input.dateAfter(tag);
    input.position--;
    return super.read(input, holder, key);
  }
}
