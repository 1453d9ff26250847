import type { JavaClass } from "./java-class.js";

/** The JDK's enums that APIs use. No input supplies them. */
const CONSTANTS: ReadonlyMap<string, string> = new Map([
  ["java.math.RoundingMode", "UP DOWN CEILING FLOOR HALF_UP HALF_DOWN HALF_EVEN UNNECESSARY"],
  ["java.time.DayOfWeek", "MONDAY TUESDAY WEDNESDAY THURSDAY FRIDAY SATURDAY SUNDAY"],
  ["java.time.Month", "JANUARY FEBRUARY MARCH APRIL MAY JUNE JULY AUGUST SEPTEMBER OCTOBER NOVEMBER DECEMBER"],
  [
    "java.time.temporal.ChronoUnit",
    "NANOS MICROS MILLIS SECONDS MINUTES HOURS HALF_DAYS DAYS WEEKS MONTHS YEARS DECADES CENTURIES MILLENNIA ERAS FOREVER",
  ],
  ["java.util.concurrent.TimeUnit", "NANOSECONDS MICROSECONDS MILLISECONDS SECONDS MINUTES HOURS DAYS"],
]);

export function jdkEnum(name: string): JavaClass | undefined {
  const constants = CONSTANTS.get(name)?.split(" ");
  return (
    constants && {
      name,
      kind: "enum",
      annotations: [],
      abstract: false,
      typeParameters: [],
      interfaces: [],
      fields: [],
      methods: [],
      enumConstants: constants.map((constant) => ({ name: constant, annotations: [] })),
      location: { file: name },
    }
  );
}
