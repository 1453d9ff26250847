/** Joda-Time's values and the fields that hold them, in any serialization. */
import type { ScalarShape } from "../schema/shape.js";
import { isDate } from "../v8/realms.js";
import { misfit } from "./fault.js";
import * as iso from "./iso-8601.js";

const DAY_MS = 86_400_000;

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

export function jodaTypeOf({ scalar }: ScalarShape): JodaType {
  return TYPES[scalar] as JodaType;
}

/** What the type's field holds for a value. Throws a Fault if the value does not fit. */
export function jodaContent(shape: ScalarShape, value: unknown): unknown {
  const { example, parse } = jodaTypeOf(shape);
  const fits = shape.scalar === "date" ? isDate(value) : typeof value === "string";
  const held = fits ? parse(value as never) : undefined;
  if (held === undefined) throw misfit(`a ${shape.className} such as ${example}`, value);
  return held;
}
