/** `java.time` values, which are ISO 8601 strings in TypeScript. JSONB has tags for some, and sends others as text. */
import type { Scalar } from "../../../schema/shape.js";
import { clip, Fault } from "../../fault.js";
import * as iso from "../../iso-8601.js";
import { isZone, offsetAt } from "../../zones.js";
import type { Input } from "../stream/input.js";
import type { Output } from "../stream/output.js";
import * as Tag from "../stream/tags.js";

/** Finding an offset that is remembered takes as long as reading this many bytes. */
const ZONED_COST = 48;

export interface TimeForm {
  readonly example: string;
  /** Undefined for a tag that this type does not travel with. */
  read(input: Input, tag: number): string | undefined;
  /** Returns false, with nothing written, if the text is not valid. */
  write(output: Output, text: string): boolean;
}

export const TIME_CLASSES: ReadonlyMap<number, string> = new Map([
  [Tag.LOCAL_DATE, "java.time.LocalDate"],
  [Tag.LOCAL_TIME, "java.time.LocalTime"],
  [Tag.LOCAL_DATE_TIME, "java.time.LocalDateTime"],
  [Tag.ZONED_DATE_TIME, "java.time.ZonedDateTime"],
  [Tag.INSTANT, "java.time.Instant"],
]);

export const readDate = (input: Input): iso.DateFields => [input.read16(), input.readByte(), input.readByte()];
export const readTime = (input: Input): iso.TimeFields => [
  input.readByte(),
  input.readByte(),
  input.readByte(),
  input.readInt(),
];

function valid(text: string | undefined): string {
  if (text === undefined) throw new Fault("a date or a time holds no valid value");
  return text;
}

const joined = (date: iso.DateFields, time: iso.TimeFields): string => valid(iso.formatDateTime(date, time));

/** A year has 16 bits. Java also takes the text, which has room for any. */
function writeFields(
  output: Output,
  tag: number,
  text: string,
  date?: iso.DateFields,
  time?: iso.TimeFields,
  zone?: string,
): true {
  if (date !== undefined && Math.abs(date[0]) > 0x7fff) {
    output.writeString(text);
    return true;
  }
  output.writeByte(tag);
  if (date !== undefined) output.write32((date[0] << 16) | (date[1] << 8) | date[2]);
  if (time !== undefined) {
    output.writeByte(time[0]);
    output.write16((time[1] << 8) | time[2]);
    output.writeInt(time[3]);
  }
  if (zone !== undefined) output.writeString(zone);
  return true;
}

/** A type that travels as its text, in Java's spelling. */
function textForm<T>(example: string, parse: (text: string) => T | undefined, format: (parts: T) => unknown): TimeForm {
  return {
    example,
    read: () => undefined,
    write(output, text) {
      const parts = parse(text);
      if (parts !== undefined) output.writeString(String(format(parts)));
      return parts !== undefined;
    },
  };
}

/** A type that travels as an object of ints. Java leaves out one that is zero. */
function objectForm(
  example: string,
  names: readonly string[],
  parse: (text: string) => readonly number[] | undefined,
  format: (first: number, second: number) => string | undefined,
): TimeForm {
  return {
    example,
    read(input, tag) {
      if (tag !== Tag.OBJECT) return undefined;
      const parts: [number, number] = [0, 0];
      while (!input.skip(Tag.END)) {
        const index = names.indexOf(input.skip(Tag.SYMBOL) ? input.readSymbol() : input.readString());
        const part = input.integerAfter(input.readByte());
        if (index < 0 || part === undefined) return undefined;
        parts[index] = part;
      }
      return valid(format(...parts));
    },
    write(output, text) {
      const parts = parse(text);
      if (parts === undefined) return false;
      output.writeByte(Tag.OBJECT);
      for (const [index, name] of names.entries()) {
        output.writeString(name);
        output.writeInt(parts[index] as number);
      }
      output.writeByte(Tag.END);
      return true;
    },
  };
}

/** The three types with an offset share one tag. `spell` is given the local time, the offset and the zone. */
function zonedReader(spell: (local: string, offset: string, zone: string) => string): TimeForm["read"] {
  return (input, tag) => {
    if (tag !== Tag.ZONED_DATE_TIME) return undefined;
    const [date, time, zone] = [readDate(input), readTime(input), input.nameAfter(input.readByte())];
    const local = joined(date, time);
    input.spend(ZONED_COST);
    const seconds = offsetAt(zone, date, time, input);
    if (seconds === undefined) throw new Fault(`the time zone ${clip(zone)} is not known`);
    return spell(local, valid(iso.formatOffset([seconds])), zone);
  };
}

type Fields = [iso.DateFields, iso.TimeFields];

const normalOffset = (text: string): string => valid(iso.formatOffset(iso.parseOffset(text) ?? [Number.NaN]));

export function timeForm(scalar: Scalar): TimeForm {
  const writeZoned = (output: Output, text: string, local: string, zone: string): true =>
    writeFields(output, Tag.ZONED_DATE_TIME, text, ...(iso.parseDateTime(local) as Fields), zone);
  switch (scalar) {
    case "localDate":
      return {
        example: "2024-02-29",
        read: (input, tag) => (tag === Tag.LOCAL_DATE ? valid(iso.formatDate(readDate(input))) : undefined),
        write(output, text) {
          const date = iso.parseDate(text);
          return date !== undefined && writeFields(output, Tag.LOCAL_DATE, text, date);
        },
      };
    case "localTime":
      return {
        example: "10:15:30",
        read: (input, tag) => (tag === Tag.LOCAL_TIME ? valid(iso.formatTime(readTime(input))) : undefined),
        write(output, text) {
          const time = iso.parseTime(text);
          return time !== undefined && writeFields(output, Tag.LOCAL_TIME, text, undefined, time);
        },
      };
    case "localDateTime":
      return {
        example: "2024-02-29T10:15:30",
        read: (input, tag) => (tag === Tag.LOCAL_DATE_TIME ? joined(readDate(input), readTime(input)) : undefined),
        write(output, text) {
          const parts = iso.parseDateTime(text);
          return parts !== undefined && writeFields(output, Tag.LOCAL_DATE_TIME, text, parts[0], parts[1]);
        },
      };
    case "offsetTime":
      return {
        example: "10:15:30+08:00",
        read: zonedReader((local, offset) => local.slice(local.indexOf("T") + 1) + offset),
        write(output, text) {
          const parts = iso.splitOffset(text, iso.parseTime);
          return parts !== undefined && writeZoned(output, text, `1970-01-01T${parts[0]}`, normalOffset(parts[1]));
        },
      };
    case "offsetDateTime":
      return {
        example: "2024-02-29T10:15:30+08:00",
        read: zonedReader((local, offset) => local + offset),
        write(output, text) {
          const parts = iso.splitOffset(text, iso.splitDateTime);
          return parts !== undefined && writeZoned(output, text, parts[0], normalOffset(parts[1]));
        },
      };
    case "zonedDateTime":
      return {
        example: "2024-02-29T10:15:30+08:00[Asia/Shanghai]",
        read: zonedReader((local, offset, zone) => local + offset + (zone === offset ? "" : `[${zone}]`)),
        write(output, text) {
          const [, rest = "", zone] = /^([^[]*)(?:\[(.*)\])?$/.exec(text) ?? [];
          const [local, offset] = iso.splitOffset(rest, iso.splitDateTime) ?? [];
          if (local === undefined || offset === undefined || (zone !== undefined && !isZone(zone))) return false;
          const fields = iso.parseDateTime(local) as Fields;
          // Where the zone alone would give another moment, as in an hour that is repeated, the moment counts.
          const isImplied = zone !== undefined && offsetAt(zone, ...fields) === iso.parseOffset(offset)?.[0];
          return writeZoned(output, text, local, isImplied ? zone : normalOffset(offset));
        },
      };
    case "instant":
      return {
        example: "2024-02-29T10:15:30Z",
        read: (input, tag) =>
          tag === Tag.INSTANT ? valid(iso.formatInstant([input.readLong(), input.readInt()])) : undefined,
        write(output, text) {
          const parts = iso.parseInstant(text);
          if (parts === undefined) return false;
          output.writeByte(Tag.INSTANT);
          output.writeBigLong(parts[0]);
          output.writeInt(parts[1]);
          return true;
        },
      };
    case "duration":
      return textForm("PT1H30M", iso.parseDuration, iso.formatDuration);
    case "period":
      return textForm("P1Y2M3D", iso.parsePeriod, iso.formatPeriod);
    case "zoneOffset":
      return textForm("+08:00", iso.parseOffset, iso.formatOffset);
    case "year":
      return objectForm(
        "2024",
        ["year"],
        (text) => (/^[+-]?\d{1,9}$/.test(text) ? [Number(text)] : undefined),
        (year) => iso.formatDate([year, 1, 1])?.slice(0, -6),
      );
    case "yearMonth":
      return objectForm(
        "2024-02",
        ["year", "month"],
        (text) => iso.parseDate(`${text}-01`),
        (year, month) => iso.formatDate([year, month, 1])?.slice(0, -3),
      );
    case "monthDay":
      return objectForm(
        "--02-29",
        ["month", "day"],
        (text) => (text.startsWith("--") ? iso.parseDate(`2000${text.slice(1)}`)?.slice(1) : undefined),
        (month, day) => iso.formatDate([2000, month, day])?.replace("2000", "-"),
      );
    default:
      return textForm("Asia/Shanghai", (text) => (isZone(text) ? text : undefined), String);
  }
}
