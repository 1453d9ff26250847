/**
 * The classes of the JDK, Guava and Joda-Time that have a TypeScript form of their own. The runtime has the same
 * list, and a test compares them.
 */

/** A TypeScript type, or `long` for the one that the user chooses. */
export type ScalarForm = "void" | "boolean" | "number" | "long" | "bigint" | "string" | "Date" | "Uint8Array";

export const OBJECT = "java.lang.Object";
export const STRING = "java.lang.String";
export const PROPERTIES = "java.util.Properties";
export const STREAM_OBSERVER = "org.apache.dubbo.common.stream.StreamObserver";

export const PRIMITIVES: ReadonlySet<string> = new Set("void boolean byte short int long float double char".split(" "));

function inPackage(prefix: string, names: string): string[] {
  return names.split(/\s+/).map((name) => `${prefix}.${name}`);
}

const SCALAR_CLASSES: Readonly<Record<ScalarForm, readonly string[]>> = {
  void: ["void", "java.lang.Void"],
  boolean: ["boolean", "java.lang.Boolean"],
  number: ["byte", "short", "int", "float", "double", ...inPackage("java.lang", "Byte Short Integer Float Double")],
  long: ["long", "java.lang.Long"],
  bigint: ["java.math.BigInteger"],
  string: [
    "char",
    "char[]",
    "java.math.BigDecimal",
    ...inPackage("java.lang", "Character String CharSequence"),
    ...inPackage("java.util", "UUID Locale"),
    ...inPackage("java.time", "LocalDate LocalTime LocalDateTime OffsetTime OffsetDateTime ZonedDateTime Instant"),
    ...inPackage("java.time", "Duration Period Year YearMonth MonthDay ZoneId ZoneOffset"),
    ...inPackage("org.joda.time", "LocalDate LocalTime LocalDateTime Duration YearMonth"),
  ],
  Date: [
    "java.util.Date",
    ...inPackage("java.sql", "Date Time Timestamp"),
    ...inPackage("org.joda.time", "DateTime Instant"),
  ],
  Uint8Array: ["byte[]"],
};

/** By erasure, as `erasureOf` spells it. */
export const SCALARS: ReadonlyMap<string, ScalarForm> = new Map(
  Object.entries(SCALAR_CLASSES).flatMap(([form, names]) => names.map((name) => [name, form as ScalarForm])),
);

export const COLLECTIONS: ReadonlySet<string> = new Set([
  "java.lang.Iterable",
  ...inPackage("java.util", "Collection List AbstractList ArrayList LinkedList Vector Stack"),
  ...inPackage("java.util", "Queue Deque ArrayDeque PriorityQueue"),
  ...inPackage("java.util", "Set AbstractSet HashSet LinkedHashSet SortedSet NavigableSet TreeSet EnumSet"),
  ...inPackage("java.util.concurrent", "CopyOnWriteArrayList CopyOnWriteArraySet"),
  ...inPackage("java.util.concurrent", "ConcurrentLinkedQueue ConcurrentSkipListSet"),
  ...inPackage("com.google.common.collect", "ImmutableCollection ImmutableList ImmutableSet ImmutableSortedSet"),
]);

export const MAPS: ReadonlySet<string> = new Set([
  ...inPackage("java.util", "Map AbstractMap HashMap LinkedHashMap Hashtable SortedMap NavigableMap TreeMap EnumMap"),
  PROPERTIES,
  ...inPackage("java.util.concurrent", "ConcurrentMap ConcurrentHashMap ConcurrentSkipListMap"),
  ...inPackage("com.google.common.collect", "ImmutableMap ImmutableSortedMap ImmutableBiMap"),
]);

export const FUTURES: ReadonlySet<string> = new Set(
  inPackage("java.util.concurrent", "CompletableFuture CompletionStage"),
);

/** Results that wrap an HTTP body with its status and headers, which a handler sets through its context instead. */
export const HTTP_RESULTS: ReadonlySet<string> = new Set([
  "org.springframework.http.ResponseEntity",
  "org.apache.dubbo.remoting.http12.HttpResult",
]);

/** Whether a class that was not supplied is a `Throwable` of the JDK or of Dubbo, judging by its name. */
export function isPlatformThrowable(className: string): boolean {
  return /^(?:javax?|jakarta|org\.apache\.dubbo|com\.alibaba\.dubbo)\..*(?:Throwable|Exception|Error)$/.test(className);
}

export function hasOwnForm(className: string): boolean {
  return SCALARS.has(className) || COLLECTIONS.has(className) || MAPS.has(className);
}

/** Whether no user can be expected to supply this class. */
export function isPlatformClass(className: string): boolean {
  return (
    hasOwnForm(className) ||
    /^(?:javax?|jakarta|jdk|org\.apache\.dubbo\.remoting)\./.test(className) ||
    className === STREAM_OBSERVER ||
    isPlatformThrowable(className)
  );
}
