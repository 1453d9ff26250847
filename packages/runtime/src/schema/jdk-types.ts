/** The classes of the JDK, Guava and Joda-Time that have a TypeScript form of their own. */
import type { Scalar } from "./shape.js";

export const OBJECT = "java.lang.Object";

export const ENUM_SET = "java.util.EnumSet";
/** It has no type parameters. Its keys are strings, and its values need not be. */
export const PROPERTIES = "java.util.Properties";

export const GUAVA = "com.google.common.collect";
export const JODA = "org.joda.time";

export const MAX_JAVA_INT = 2 ** 31 - 1;

export const SCALARS: ReadonlyMap<string, Scalar> = new Map([
  ["void", "void"],
  ["boolean", "boolean"],
  ["byte", "byte"],
  ["short", "short"],
  ["int", "int"],
  ["long", "long"],
  ["float", "float"],
  ["double", "double"],
  ["char", "char"],
  ["[B", "bytes"],
  ["[C", "chars"],
  ["java.lang.Void", "void"],
  ["java.lang.Boolean", "boolean"],
  ["java.lang.Byte", "byte"],
  ["java.lang.Short", "short"],
  ["java.lang.Integer", "int"],
  ["java.lang.Long", "long"],
  ["java.lang.Float", "float"],
  ["java.lang.Double", "double"],
  ["java.lang.Character", "char"],
  ["java.lang.String", "string"],
  ["java.lang.CharSequence", "string"],
  ["java.math.BigDecimal", "bigDecimal"],
  ["java.math.BigInteger", "bigInteger"],
  ["java.util.UUID", "uuid"],
  ["java.util.Locale", "locale"],
  ["java.util.Date", "date"],
  ["java.sql.Date", "sqlDate"],
  ["java.sql.Time", "sqlTime"],
  ["java.sql.Timestamp", "sqlTimestamp"],
  ["java.time.LocalDate", "localDate"],
  ["java.time.LocalTime", "localTime"],
  ["java.time.LocalDateTime", "localDateTime"],
  ["java.time.OffsetTime", "offsetTime"],
  ["java.time.OffsetDateTime", "offsetDateTime"],
  ["java.time.ZonedDateTime", "zonedDateTime"],
  ["java.time.Instant", "instant"],
  ["java.time.Duration", "duration"],
  ["java.time.Period", "period"],
  ["java.time.Year", "year"],
  ["java.time.YearMonth", "yearMonth"],
  ["java.time.MonthDay", "monthDay"],
  ["java.time.ZoneId", "zoneId"],
  ["java.time.ZoneOffset", "zoneOffset"],
  [`${JODA}.DateTime`, "date"],
  [`${JODA}.Instant`, "date"],
  [`${JODA}.LocalDate`, "localDate"],
  [`${JODA}.LocalTime`, "localTime"],
  [`${JODA}.LocalDateTime`, "localDateTime"],
  [`${JODA}.Duration`, "duration"],
  [`${JODA}.YearMonth`, "yearMonth"],
]);

/** Maps each concrete class to itself, and each type listed beside it to that class. */
function implementations(table: Readonly<Record<string, readonly string[]>>): ReadonlyMap<string, string> {
  return new Map(
    Object.entries(table).flatMap(([concrete, declared]) =>
      [concrete, ...declared].map((name): [string, string] => [name, concrete]),
    ),
  );
}

/** From a declared collection type to the class that is sent for it. */
export const COLLECTIONS: ReadonlyMap<string, string> = implementations({
  "java.util.ArrayList": ["java.lang.Iterable", "java.util.Collection", "java.util.List", "java.util.AbstractList"],
  "java.util.LinkedList": ["java.util.Queue", "java.util.Deque"],
  "java.util.HashSet": ["java.util.Set", "java.util.AbstractSet"],
  "java.util.TreeSet": ["java.util.SortedSet", "java.util.NavigableSet"],
  "java.util.LinkedHashSet": [],
  [ENUM_SET]: [],
  "java.util.ArrayDeque": [],
  "java.util.PriorityQueue": [],
  "java.util.Vector": [],
  "java.util.Stack": [],
  "java.util.concurrent.CopyOnWriteArrayList": [],
  "java.util.concurrent.CopyOnWriteArraySet": [],
  "java.util.concurrent.ConcurrentLinkedQueue": [],
  "java.util.concurrent.ConcurrentSkipListSet": [],
  [`${GUAVA}.ImmutableList`]: [`${GUAVA}.ImmutableCollection`],
  [`${GUAVA}.ImmutableSet`]: [],
  [`${GUAVA}.ImmutableSortedSet`]: [],
});

/** From a declared map type to the class that is sent for it. */
export const MAPS: ReadonlyMap<string, string> = implementations({
  "java.util.HashMap": ["java.util.Map", "java.util.AbstractMap"],
  "java.util.TreeMap": ["java.util.SortedMap", "java.util.NavigableMap"],
  "java.util.concurrent.ConcurrentHashMap": ["java.util.concurrent.ConcurrentMap"],
  "java.util.concurrent.ConcurrentSkipListMap": [],
  "java.util.LinkedHashMap": [],
  "java.util.Hashtable": [],
  "java.util.EnumMap": [],
  [PROPERTIES]: [],
  [`${GUAVA}.ImmutableMap`]: [],
  [`${GUAVA}.ImmutableSortedMap`]: [],
  [`${GUAVA}.ImmutableBiMap`]: [],
});

/** Whether a class that the schema lacks is a `Throwable` of the JDK or of Dubbo, judging by its name. */
export function isPlatformThrowable(className: string): boolean {
  return /^(?:javax?|jakarta|org\.apache\.dubbo|com\.alibaba\.dubbo)\..*(?:Throwable|Exception|Error)$/.test(className);
}
