/** The types that are a single value in TypeScript. The commonest each have code of their own, which V8 can inline. */

import { zeroOf } from "../../../schema/initial-value.js";
import type { EnumShape, ScalarShape } from "../../../schema/shape.js";
import { shortestDecimal } from "../../../text/shortest-float.js";
import { isDate, isUint8Array } from "../../../v8/realms.js";
import { BYTES_COST } from "../../expansion.js";
import { Fault, misfit } from "../../fault.js";
import { convertUntidy } from "../../untidy.js";
import type { Input } from "../stream/input.js";
import { bigIntegerAfter, decimalAfter, writeBigInteger, writeDecimal } from "../stream/numbers.js";
import { Name, type Output } from "../stream/output.js";
import * as Tag from "../stream/tags.js";
import { asItCame, type Codec, type Codecs } from "./codec.js";
import { readDate, readTime, TIME_CLASSES, timeForm } from "./java-time.js";

const UUID = /^[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}$/i;
const LANGUAGE_TAG = /^([a-z]{2,8})(?:-([a-z]{4}))?(?:-([a-z]{2}|\d{3}))?$/i;

/** How one type travels. */
export interface Form {
  readonly expected: string;
  /** Set if the bytes alone would be taken for another class. */
  readonly type?: string | undefined;
  /** Undefined for a value that this type does not travel as. */
  read(input: Input, tag: number): unknown;
  write(output: Output, value: unknown): void;
}

/** Reads any value that may stand for the type: null, a reference, one with its class in front, or an untidy one. */
export function formCodec(shape: ScalarShape | EnumShape, codecs: Codecs, form: Form): Codec {
  const absent = zeroOf(shape, codecs.schema.long);
  const type = form.type === undefined ? undefined : new Name(form.type);
  const codec: Codec = {
    read(input, holder, key, declared) {
      const start = input.position;
      if (input.skip(Tag.NULL)) return absent;
      if (input.skip(Tag.REFERENCE)) return input.readReference(codec, holder, key, declared);
      input.readType();
      const value = form.read(input, input.readByte());
      if (value !== undefined) return value;
      input.position = start;
      const sent = codecs.unknown.read(input);
      return convertUntidy(sent, shape, codecs.schema, input) ?? asItCame(sent, form.expected, declared);
    },
    write(output, value, _holder, _key, declared) {
      if (type !== undefined && !declared) output.writeType(type);
      form.write(output, value);
    },
  };
  return codec;
}

export function scalarCodec(shape: ScalarShape, codecs: Codecs): Codec {
  const form = formOf(shape, codecs);
  const general = formCodec(shape, codecs, form);
  const other: Codec["read"] = (input, holder, key, declared) => {
    input.position--;
    return general.read(input, holder, key, declared);
  };
  const { write } = form;
  switch (shape.scalar) {
    case "void":
      return {
        read(input) {
          codecs.unknown.read(input);
          return shape.primitive ? undefined : null;
        },
        write: (output) => output.writeByte(Tag.NULL),
      };
    case "boolean":
      return {
        read(input, holder, key, declared) {
          const tag = input.readByte();
          return tag === Tag.TRUE || tag === Tag.FALSE ? tag === Tag.TRUE : other(input, holder, key, declared);
        },
        write,
      };
    case "int":
      return {
        read(input, holder, key, declared) {
          const tag = input.readByte();
          return Tag.isInt(tag) ? input.intAfter(tag) : other(input, holder, key, declared);
        },
        write,
      };
    case "long":
      if (codecs.schema.long !== "bigint") return general;
      return {
        read: (input, holder, key, declared) =>
          input.longAfter(input.readByte()) ?? other(input, holder, key, declared),
        write,
      };
    case "double":
      return {
        read(input, holder, key, declared) {
          const tag = input.readByte();
          return (tag <= Tag.DOUBLE ? input.floatingAfter(tag) : undefined) ?? other(input, holder, key, declared);
        },
        write,
      };
    case "string":
      return {
        read(input, holder, key, declared) {
          const tag = input.readByte();
          if (Tag.isString(tag)) return input.stringAfter(tag);
          return tag === Tag.NULL ? null : other(input, holder, key, declared);
        },
        write,
      };
    default:
      return general;
  }
}

/** A double, or the shortest decimal of a float: 0.1 for 0.1f. Undefined for another tag. */
export function floatingAfter(input: Input, tag: number): number | undefined {
  const value = input.floatingAfter(tag);
  return tag === Tag.FLOAT && Number.isFinite(value) && value !== 0 ? shortestDecimal(value as number) : value;
}

export function readBytes(input: Input): Uint8Array {
  input.spend(BYTES_COST);
  return new Uint8Array(input.readBinary());
}

const stringAfter: Form["read"] = (input, tag) => (Tag.isString(tag) ? input.stringAfter(tag) : undefined);

function writeString(output: Output, value: unknown): void {
  if (typeof value !== "string") throw misfit("a string", value);
  output.writeString(value);
}

function formOf({ scalar, className }: ScalarShape, codecs: Codecs): Form {
  switch (scalar) {
    case "void":
    case "string":
      return { expected: "a string", read: stringAfter, write: writeString };
    case "chars":
      return { expected: "a string", type: "[C", read: stringAfter, write: writeString };
    case "boolean":
      return {
        expected: "a boolean",
        read: () => undefined,
        write(output, value) {
          if (typeof value !== "boolean") throw misfit("a boolean", value);
          output.writeByte(value ? Tag.TRUE : Tag.FALSE);
        },
      };
    case "byte":
      return narrowForm("a byte", 8, Tag.BYTE);
    case "short":
      return narrowForm("a short", 16, Tag.SHORT);
    case "int":
      return {
        expected: "an int",
        read: () => undefined,
        write(output, value) {
          if (typeof value !== "number" || (value | 0) !== value) throw misfit("an int", value);
          output.writeInt(value | 0);
        },
      };
    case "long":
      return { expected: "a long", read: longReader(codecs), write: writeLong };
    case "float":
      return {
        expected: "a float",
        read: (input, tag) => (tag === Tag.FLOAT || tag === Tag.FLOAT_INT ? floatingAfter(input, tag) : undefined),
        write(output, value) {
          if (typeof value !== "number" || Number.isFinite(Math.fround(value)) !== Number.isFinite(value)) {
            throw misfit("a float", value);
          }
          output.writeFloat(value);
        },
      };
    case "double":
      return {
        expected: "a double",
        read: floatingAfter,
        write(output, value) {
          if (typeof value !== "number") throw misfit("a double", value);
          output.writeDouble(value);
        },
      };
    case "char":
      return {
        expected: "a char",
        read: (input, tag) => (tag === Tag.CHAR ? String.fromCharCode(input.readInt()) : undefined),
        write(output, value) {
          if (typeof value !== "string" || value.length !== 1) throw misfit("a char", value);
          output.writeByte(Tag.CHAR);
          output.writeInt(value.charCodeAt(0));
        },
      };
    case "bytes":
      return {
        expected: "bytes",
        read: (input, tag) => (tag === Tag.BINARY ? readBytes(input) : undefined),
        write(output, value) {
          if (!isUint8Array(value)) throw misfit("a Uint8Array", value);
          output.writeBinary(Tag.BINARY, value);
        },
      };
    case "bigDecimal":
      return { expected: "a BigDecimal", read: decimalAfter, write: writeDecimal };
    case "bigInteger":
      return { expected: "a BigInteger", read: bigIntegerAfter, write: writeBigInteger };
    case "uuid":
      return { expected: "a UUID", type: className, read: uuidAfter, write: writeUuid };
    case "locale":
      return { expected: "a Locale", type: className, read: stringAfter, write: writeLocale };
    case "date":
    case "sqlDate":
    case "sqlTime":
    case "sqlTimestamp":
      return dateForm(scalar === "date" ? undefined : className);
    default: {
      const { example, read, write } = timeForm(scalar);
      return {
        expected: `a ${className}`,
        type: [...TIME_CLASSES.values()].includes(className) ? undefined : className,
        read,
        write(output, value) {
          if (typeof value !== "string" || !write(output, value)) {
            throw misfit(`a ${className} such as "${example}"`, value);
          }
        },
      };
    }
  }
}

function narrowForm(expected: string, bits: 8 | 16, ownTag: number): Form {
  const fits = (value: unknown): value is number =>
    typeof value === "number" && (value << (32 - bits)) >> (32 - bits) === value;
  return {
    expected,
    read(input, tag) {
      const value = input.integerAfter(tag);
      return fits(value) ? value : undefined;
    },
    write(output, value) {
      if (!fits(value)) throw misfit(expected, value);
      output.writeByte(ownTag);
      if (bits === 8) output.writeByte(value & 0xff);
      else output.write16(value);
    },
  };
}

function longReader({ schema: { long: mode } }: Codecs): Form["read"] {
  return (input, tag) => {
    const value = input.longAfter(tag);
    if (value === undefined || mode === "bigint") return value;
    if (mode === "string") return String(value);
    if (Number.isSafeInteger(Number(value))) return Number(value);
    throw new Fault(`the long ${value} would be rounded as a number; generate with --long bigint or string`);
  };
}

/** Takes a long in any of its three forms. */
function writeLong(output: Output, value: unknown): void {
  if (typeof value === "bigint" && BigInt.asIntN(64, value) === value) output.writeBigLong(value);
  else if (Number.isSafeInteger(value)) output.writeLong((value as number) + 0);
  else if (
    typeof value === "string" &&
    /^-?\d{1,19}$/.test(value) &&
    BigInt.asIntN(64, BigInt(value)) === BigInt(value)
  ) {
    output.writeBigLong(BigInt(value));
  } else throw misfit("a long", value);
}

function uuidAfter(input: Input, tag: number): string | undefined {
  const bytes = tag === Tag.BINARY ? input.readBinary() : undefined;
  return bytes?.length === 16 ? bytes.toString("hex").replace(/(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-") : undefined;
}

function writeUuid(output: Output, value: unknown): void {
  if (typeof value !== "string" || !UUID.test(value)) throw misfit("a UUID", value);
  output.writeBinary(Tag.BINARY, Buffer.from(value.replaceAll("-", ""), "hex"));
}

/** A language tag is respelled as `Locale.toString` does. */
function writeLocale(output: Output, value: unknown): void {
  if (typeof value !== "string") throw misfit("a Locale", value);
  const [, language, script, region = ""] = LANGUAGE_TAG.exec(value) ?? [];
  if (language === undefined && !/^[a-z]*(?:_[\w#-]*)?$/i.test(value)) throw misfit('a Locale such as "en_US"', value);
  const suffix = script === undefined ? "" : `_#${script}`;
  output.writeString(language === undefined || language === value ? value : `${language}_${region}${suffix}`);
}

/**
 * Java sends a `Timestamp` and a `Time` as its own clock shows them, with no zone, and reads them in its own. So
 * does this process. What it sends is the moment itself, which Java takes for any of the classes.
 */
function dateForm(sqlClass: string | undefined): Form {
  // Joda-Time's DateTime is sent with its zone.
  const zoned = timeForm("offsetDateTime");
  return {
    expected: "a date",
    type: sqlClass,
    read(input, tag) {
      if (Tag.isDate(tag)) return input.dateAfter(tag);
      if (tag === Tag.LOCAL_DATE_TIME) {
        const [[year, month, day], [hour, minute, second, nano]] = [readDate(input), readTime(input)];
        const date = new Date(2000, 0, 1, 12);
        date.setFullYear(year, month - 1, day);
        date.setHours(hour, minute, second, Math.floor(nano / 1e6));
        return date;
      }
      const clock = Tag.isString(tag) ? /^(\d\d):(\d\d):(\d\d)$/.exec(input.stringAfter(tag)) : null;
      if (clock !== null) return new Date(1970, 0, 1, Number(clock[1]), Number(clock[2]), Number(clock[3]));
      const date = new Date(input.integerAfter(tag) ?? zoned.read(input, tag) ?? Number.NaN);
      return Number.isNaN(date.getTime()) ? undefined : date;
    },
    write(output, value) {
      if (!isDate(value) || Number.isNaN(value.getTime())) throw misfit("a Date", value);
      output.write64(sqlClass === undefined ? Tag.DATE_MILLISECONDS : Tag.LONG, value.getTime());
    },
  };
}
