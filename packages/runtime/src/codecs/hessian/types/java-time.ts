/** `java.time` values, which travel as hessian-lite's handle classes and are ISO 8601 strings in TypeScript. */
import type { Scalar } from "../../../schema/shape.js";
import { misfit } from "../../fault.js";
import * as iso from "../../iso-8601.js";
import { isZone } from "../../zones.js";
import type { Input } from "../stream/input.js";
import type { Codec, Codecs } from "./codec.js";
import { HANDLES } from "./jdk-values.js";
import { LocalDateTimeCodec } from "./local-date-time.js";
import { integerCodec, longCodec, STRING } from "./primitives.js";
import { Form, ValueObjectCodec } from "./value-object.js";

const HANDLE_NAME = /^com\.alibaba\.com\.caucho\.hessian\.io\.java8\.(\w+)Handle$/;

interface TimeType {
  readonly example: string;
  readonly fields: Readonly<Record<string, Codec>>;
  readonly format: (parts: never) => string | undefined;
  readonly parse: (text: string) => readonly unknown[] | undefined;
  /** Other classes that are read as this type. */
  readonly also?: readonly Form[];
}

/** The `java.time` class that a handle stands for. */
export function timeClassOf(handle: string): string | undefined {
  const name = HANDLE_NAME.exec(handle)?.[1];
  return name === undefined ? undefined : `java.time.${name}`;
}

export function timeCodec(scalar: Scalar, className: string, codecs: Codecs): Codec {
  const name = className.slice("java.time.".length);
  const { example, fields, format, parse, also = [] } = timeType(scalar, codecs);
  const form = new Form(`${HANDLES}.java8.${name}Handle`, fields, format);
  if (scalar === "localDateTime") return new LocalDateTimeCodec(codecs.unknown, [form, ...also], example);
  return new ValueObjectCodec(`a ${className}`, codecs.unknown, [form, ...also], (output, value) => {
    const parts = typeof value === "string" ? parse(value) : undefined;
    if (parts === undefined) throw misfit(`a ${className} such as "${example}"`, value);
    form.write(output, parts);
  });
}

function timeType(scalar: Scalar, codecs: Codecs): TimeType {
  const int = integerCodec("an int", 32, 0);
  const long = longCodec("bigint", true);
  const nested = (name: string): Codec => codecs.of(codecs.schema.resolve(`java.time.${name}`));
  switch (scalar) {
    case "localDate":
      return {
        example: "2024-02-29",
        fields: { year: int, month: int, day: int },
        format: iso.formatDate,
        parse: iso.parseDate,
        also: [new Form("java.time.LocalDate", {}, (_, input) => compactDate(readLong(input)))],
      };
    case "localTime":
      return {
        example: "10:15:30",
        fields: { hour: int, minute: int, second: int, nano: int },
        format: iso.formatTime,
        parse: iso.parseTime,
        also: [new Form("java.time.LocalTime", {}, (_, input) => compactTime(readLong(input)))],
      };
    case "localDateTime":
      return {
        example: "2024-02-29T10:15:30",
        fields: { date: nested("LocalDate"), time: nested("LocalTime") },
        format: joinDateTime,
        parse: iso.splitDateTime,
        also: [
          new Form("java.time.LocalDateTime", { date: long, time: long }, ([date, time]: bigint[]) =>
            joinDateTime([compactDate(date), compactTime(time)]),
          ),
        ],
      };
    case "offsetTime":
      return {
        example: "10:15:30+08:00",
        fields: { localTime: nested("LocalTime"), zoneOffset: nested("ZoneOffset") },
        format: joinOffset,
        parse: (text) => iso.splitOffset(text, iso.parseTime),
      };
    case "offsetDateTime":
      return {
        example: "2024-02-29T10:15:30+08:00",
        fields: { dateTime: nested("LocalDateTime"), offset: nested("ZoneOffset") },
        format: joinOffset,
        parse: (text) => iso.splitOffset(text, iso.splitDateTime),
      };
    case "zonedDateTime": {
      return {
        example: "2024-02-29T10:15:30+08:00[Asia/Shanghai]",
        fields: { dateTime: nested("LocalDateTime"), offset: nested("ZoneOffset"), zoneId: STRING },
        format: ([local, offset, zone]: Texts) =>
          local && offset && zone ? local + offset + (zone === offset ? "" : `[${zone}]`) : undefined,
        parse(text) {
          const [, rest = "", zone] = /^([^[]*)(?:\[(.*)\])?$/.exec(text) ?? [];
          const parts = iso.splitOffset(rest, iso.splitDateTime);
          return parts && (zone === undefined || isZone(zone)) ? [...parts, zone ?? parts[1]] : undefined;
        },
      };
    }
    case "instant":
      return {
        example: "2024-02-29T10:15:30Z",
        fields: { seconds: long, nanos: int },
        format: iso.formatInstant,
        parse: iso.parseInstant,
      };
    case "duration":
      return {
        example: "PT1H30M",
        fields: { seconds: long, nanos: int },
        format: iso.formatDuration,
        parse: iso.parseDuration,
      };
    case "period":
      return {
        example: "P1Y2M3D",
        fields: { years: int, months: int, days: int },
        format: iso.formatPeriod,
        parse: iso.parsePeriod,
      };
    case "year":
      return {
        example: "2024",
        fields: { year: int },
        format: ([year]: [number]) => iso.formatDate([year, 1, 1])?.slice(0, -6),
        parse: (text) => (/^[+-]?\d{1,9}$/.test(text) ? [Number(text)] : undefined),
      };
    case "yearMonth":
      return {
        example: "2024-02",
        fields: { year: int, month: int },
        format: ([year, month]: [number, number]) => iso.formatDate([year, month, 1])?.slice(0, -3),
        parse: (text) => iso.parseDate(`${text}-01`)?.slice(0, 2),
      };
    case "monthDay":
      return {
        example: "--02-29",
        fields: { month: int, day: int },
        format: ([month, day]: [number, number]) => iso.formatDate([2000, month, day])?.replace("2000", "-"),
        parse: (text) => (text.startsWith("--") ? iso.parseDate(`2000${text.slice(1)}`)?.slice(1) : undefined),
      };
    case "zoneOffset":
      return { example: "+08:00", fields: { seconds: int }, format: iso.formatOffset, parse: iso.parseOffset };
    default: {
      return {
        example: "Asia/Shanghai",
        fields: { zoneId: STRING },
        format: ([zone]: Texts) => zone,
        parse: (text) => (isZone(text) ? [text] : undefined),
        also: (nested("ZoneOffset") as ValueObjectCodec).forms,
      };
    }
  }
}

type Texts = readonly (string | undefined)[];

const joinDateTime = ([date, time]: Texts): string | undefined => (date && time ? `${date}T${time}` : undefined);
const joinOffset = ([local, offset]: Texts): string | undefined => (local && offset ? local + offset : undefined);

// In hessian-lite 4.0.4's compact mode, a date or a time declares no fields and is followed by a long.
const readLong = (input: Input): bigint => input.longAfter(input.readByte());
const compactDate = (epochDay?: bigint): string | undefined => iso.formatDate(iso.dateOfEpochDay(Number(epochDay)));
const compactTime = (nanoOfDay?: bigint): string | undefined => iso.formatTime(iso.timeOfNanoOfDay(Number(nanoOfDay)));
