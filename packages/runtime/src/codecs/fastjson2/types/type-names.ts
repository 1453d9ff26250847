/** Between fastjson2's names for classes (`TypeUtils`) and Java's. Arrays are named as in `origin.ts`: `[[int`. */
import { sourceNameOf } from "../../../schema/class-names.js";
import { ELEMENT_NAMES } from "../../origin.js";

const inPackage = (prefix: string, names: string): [string, string][] =>
  names.split(" ").map((name) => [name, `${prefix}.${name}`]);

/** Elements of arrays that Java knows by no other name. */
const SHORT_ELEMENTS: readonly [string, string][] = [
  ...Object.entries({ Z: "boolean", B: "byte", C: "char", S: "short", I: "int", J: "long", F: "float", D: "double" }),
  ["O", "java.lang.Object"],
  ...inPackage("java.lang", "String Boolean Byte Character Short Integer Long Float Double"),
  ...inPackage("java.math", "BigDecimal BigInteger"),
  ["UUID", "java.util.UUID"],
];

const FULL_NAMES: ReadonlyMap<string, string> = new Map([
  ...SHORT_ELEMENTS,
  ...inPackage("java.lang", "Object StackTraceElement Exception RuntimeException"),
  ...inPackage("java.util", "ArrayList LinkedList HashSet LinkedHashSet TreeSet Date Calendar Locale Currency BitSet"),
  ...inPackage("java.util", "HashMap LinkedHashMap TreeMap Hashtable IdentityHashMap WeakHashMap"),
  ...inPackage("java.util.concurrent", "ConcurrentHashMap ConcurrentSkipListMap ConcurrentSkipListSet TimeUnit"),
  ...inPackage("java.util.concurrent", "ConcurrentLinkedQueue ConcurrentLinkedDeque CopyOnWriteArrayList"),
  ...inPackage("java.util.concurrent.atomic", "AtomicBoolean AtomicInteger AtomicLong AtomicReference"),
  ...inPackage("java.util.concurrent.atomic", "AtomicIntegerArray AtomicLongArray"),
  ...inPackage("com.alibaba.fastjson2", "JSONObject JSONArray"),
  ...Object.entries({
    M: "java.util.HashMap",
    LM: "java.util.LinkedHashMap",
    TM: "java.util.TreeMap",
    A: "java.util.ArrayList",
    LA: "java.util.LinkedList",
    List: "java.util.ArrayList",
    Set: "java.util.HashSet",
    EmptyMap: "java.util.Collections$EmptyMap",
    JO1: "com.alibaba.fastjson.JSONObject",
    JO10: "com.alibaba.fastjson.JSONObject",
    JA1: "com.alibaba.fastjson.JSONArray",
  }),
]);

const SHORT_NAMES: ReadonlyMap<string, string> = new Map(SHORT_ELEMENTS.map(([short, full]) => [full, short]));
const ELEMENT_CLASSES: ReadonlyMap<string, string> = new Map([...ELEMENT_NAMES].map(([full, short]) => [short, full]));
/** The exceptions of `java.lang` are sent without their package. */
const BARE_THROWABLE = /^[A-Z][A-Za-z]*(?:Exception|Error)$/;
/** A longer name is no short one, and need not be looked at. */
const MAX_SHORT_LENGTH = 300;

/** The class that a peer means. */
export function classOf(sent: string): string {
  if (sent.length > MAX_SHORT_LENGTH) return sent;
  if (!sent.startsWith("[")) return FULL_NAMES.get(sent) ?? (BARE_THROWABLE.test(sent) ? `java.lang.${sent}` : sent);
  const dimensions = sent.lastIndexOf("[") + 1;
  const element = classOf(sent.slice(dimensions).replace(/^L(.*);$/, "$1"));
  return "[".repeat(dimensions) + (ELEMENT_NAMES.get(element) ?? element);
}

/** The name under which Java finds a class. */
export function typeOf(className: string): string {
  if (!className.startsWith("[")) return className;
  const dimensions = className.lastIndexOf("[") + 1;
  const element = elementOf(className.slice(dimensions));
  return "[".repeat(dimensions) + (SHORT_NAMES.get(element) ?? element);
}

/** The same, for an array as `Class.getName` spells it. */
export function arrayTypeOf(className: string): string {
  return typeOf("[".repeat(className.lastIndexOf("[") + 1) + sourceNameOf(className).replaceAll("[]", ""));
}

/** The class behind the short name of an element, such as `string`. */
export function elementOf(name: string): string {
  return ELEMENT_CLASSES.get(name) ?? name;
}
