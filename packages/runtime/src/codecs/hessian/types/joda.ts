/** Joda-Time's values, which travel field by field. Their chronology, which has the zone, arrives empty. */
import type { ScalarShape } from "../../../schema/shape.js";
import { isDate } from "../../../v8/realms.js";
import { misfit } from "../../fault.js";
import * as iso from "../../iso-8601.js";
import { hasProperties } from "../../properties.js";
import { ClassLayout } from "../stream/output.js";
import { NULL } from "../stream/tags.js";
import type { Codec, Codecs } from "./codec.js";
import { longCodec } from "./primitives.js";
import { Form, ValueObjectCodec } from "./value-object.js";

const DAY_MS = 86_400_000;
const ISO_CHRONOLOGY = new ClassLayout("org.joda.time.chrono.ISOChronology$Stub", []);

interface JodaType {
  readonly example: string;
  /** The one field that holds the value. */
  readonly field: "iMillis" | "iLocalMillis" | "iValues";
  readonly format: (content: never) => unknown;
  readonly parse: (value: never) => unknown;
}

const dateOf = (ms: number) => iso.formatDate(iso.dateOfEpochDay(Math.floor(ms / DAY_MS)));
const timeOf = (ms: number) => iso.formatTime(iso.timeOfNanoOfDay((((ms % DAY_MS) + DAY_MS) % DAY_MS) * 1e6));
const localMillis = (text: string) => millisOf(iso.parseInstant(`${text}Z`));

/** Joda has no unit below the millisecond. */
function millisOf(time: iso.SecondsAndNanos | undefined): bigint | undefined {
  return time && time[1] % 1e6 === 0 ? time[0] * 1000n + BigInt(time[1] / 1e6) : undefined;
}

const TYPES: Readonly<Record<string, JodaType>> = {
  date: {
    example: "a Date",
    field: "iMillis",
    format: (ms: bigint) => (Math.abs(Number(ms)) <= 1e8 * DAY_MS ? new Date(Number(ms)) : undefined),
    parse: (date: Date) => (Number.isNaN(date.getTime()) ? undefined : date.getTime()),
  },
  localDate: {
    example: '"2024-02-29"',
    field: "iLocalMillis",
    format: (ms: bigint) => dateOf(Number(ms)),
    parse: (text: string) => localMillis(`${text}T00:00:00`),
  },
  localTime: {
    example: '"10:15:30.123"',
    field: "iLocalMillis",
    format: (ms: bigint) => timeOf(Number(ms)),
    parse: (text: string) => localMillis(`1970-01-01T${text}`),
  },
  localDateTime: {
    example: '"2024-02-29T10:15:30.123"',
    field: "iLocalMillis",
    format: (ms: bigint) => dateOf(Number(ms))?.concat(`T${timeOf(Number(ms))}`),
    parse: localMillis,
  },
  duration: {
    example: '"PT1H30M"',
    field: "iMillis",
    format(ms: bigint) {
      const rest = ((ms % 1000n) + 1000n) % 1000n;
      return iso.formatDuration([(ms - rest) / 1000n, Number(rest) * 1e6]);
    },
    parse: (text: string) => millisOf(iso.parseDuration(text)),
  },
  yearMonth: {
    example: '"2024-02"',
    field: "iValues",
    format: ([year, month]: [number, number]) => iso.formatDate([year, month, 1])?.slice(0, -3),
    parse: (text: string) => iso.parseDate(`${text}-01`)?.slice(0, 2),
  },
};

export function jodaCodec({ className, scalar }: ScalarShape, codecs: Codecs): Codec {
  const { example, field, format, parse } = TYPES[scalar] as JodaType;
  const content = field === "iValues" ? codecs.of(codecs.schema.resolve("int[]")) : longCodec("bigint", true);
  const chronology: Codec = {
    read: (input) => codecs.unknown.read(input),
    write(output) {
      // A local value restores its own chronology, and before 3.3 Java cannot read the stub.
      if (field === "iLocalMillis") return output.writeTag(NULL);
      output.enterUnshared();
      output.writeObjectStart(ISO_CHRONOLOGY);
      output.leaveUnshared();
    },
  };
  const fields = { [field]: content, ...(!/\.(?:Instant|Duration)$/.test(className) && { iChronology: chronology }) };
  const form = new Form(className, fields, ([held]: [never]) => ((held ?? null) === null ? undefined : format(held)));
  return new ValueObjectCodec(`a ${className}`, codecs.unknown, [form], (output, value) => {
    // Code from a generator that did not know these classes has them as `unknown`, and sends their fields.
    if (hasProperties(value) && value.$class === className) return codecs.unknown.write(output, value);
    const fits = scalar === "date" ? isDate(value) : typeof value === "string";
    const held = fits ? parse(value as never) : undefined;
    if (held === undefined) throw misfit(`a ${className} such as ${example}`, value);
    form.write(output, [held, undefined].slice(0, form.codecs.length));
  });
}
