/** Conversions between the three ways that Dubbo spells a class. */

const PRIMITIVE_DESCRIPTORS: ReadonlyMap<string, string> = new Map([
  ["boolean", "Z"],
  ["byte", "B"],
  ["char", "C"],
  ["short", "S"],
  ["int", "I"],
  ["long", "J"],
  ["float", "F"],
  ["double", "D"],
  ["void", "V"],
]);

export function isPrimitive(className: string): boolean {
  return PRIMITIVE_DESCRIPTORS.has(className);
}

/** From `java.lang.String` to `[Ljava.lang.String;`, both as `Class.getName` spells them. */
export function arrayClassName(element: string): string {
  return `[${element.startsWith("[") ? element : (PRIMITIVE_DESCRIPTORS.get(element) ?? `L${element};`)}`;
}

/** From `Class.getName` to a JVM descriptor: `Ljava/lang/String;`. */
export function descriptorOf(className: string): string {
  return arrayClassName(className).slice(1).replaceAll(".", "/");
}

/** From `Class.getName` to the source spelling: `java.lang.String[]`. */
export function sourceNameOf(className: string): string {
  const dimensions = className.lastIndexOf("[") + 1;
  if (dimensions === 0) return className;
  const element = className.slice(dimensions);
  const primitive = [...PRIMITIVE_DESCRIPTORS].find(([, descriptor]) => descriptor === element);
  return (primitive?.[0] ?? element.slice(1, -1)) + "[]".repeat(dimensions);
}
