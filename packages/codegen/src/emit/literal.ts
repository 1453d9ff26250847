import { literalKey, stringLiteral } from "./syntax.js";

export const LINE_WIDTH = 120;

/** An expression inside a literal. */
export class Code {
  readonly text: string;

  constructor(text: string) {
    this.text = text;
  }
}

/** A Map is an object literal with one entry a line. Entries whose value is undefined are left out. */
export type Literal =
  | string
  | number
  | bigint
  | boolean
  | Code
  | readonly Literal[]
  | ReadonlyMap<string, Literal>
  | { readonly [key: string]: Literal | undefined };

/** Prints data, breaking what does not fit on its line. `used` is the width of what stands before it there. */
export function printLiteral(value: Literal, indent = "", used = indent.length): string {
  if (typeof value === "string") return stringLiteral(value);
  // A bigint literal needs the target ES2020, except in a type, and the default of Next.js is older.
  if (typeof value === "bigint") return `globalThis.BigInt("${value}") as ${value}n`;
  if (typeof value !== "object") return Object.is(value, -0) ? "-0" : String(value);
  if (value instanceof Code) return value.text;
  const inner = `${indent}  `;
  const isList = Array.isArray(value);
  const items: string[] = [];
  let length = 0;
  const add = (item: Literal | undefined, key: string): void => {
    if (item === undefined) return;
    const label = isList ? "" : `${literalKey(key)}: `;
    const text = label + printLiteral(item, inner, inner.length + label.length);
    length += text.length;
    items.push(text);
  };
  if (value instanceof Map) value.forEach(add);
  else for (const key of Object.keys(value)) add((value as Record<string, Literal | undefined>)[key], key);
  if (items.length === 0) return isList ? "[]" : "{}";
  if (!(value instanceof Map) && used + length < LINE_WIDTH) {
    const flat = isList ? `[${items.join(", ")}]` : `{ ${items.join(", ")} }`;
    if (used + flat.length < LINE_WIDTH && !flat.includes("\n")) return flat;
  }
  const lines = `\n${inner}${items.join(`,\n${inner}`)},\n${indent}`;
  return isList ? `[${lines}]` : `{${lines}}`;
}

/** An `import` or an `export` of names, with `type` where it belongs. */
export function printNames(keyword: string, values: readonly string[], types: readonly string[], from: string): string {
  const names = values.length === 0 ? types : [...values, ...types.map((name) => `type ${name}`)];
  const head = values.length === 0 ? `${keyword} type` : keyword;
  const flat = `${head} { ${names.join(", ")} } from ${stringLiteral(from)};`;
  if (flat.length <= LINE_WIDTH) return flat;
  return `${head} {\n${names.map((name) => `  ${name},\n`).join("")}} from ${stringLiteral(from)};`;
}
