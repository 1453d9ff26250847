/** Puts an input's names and text into TypeScript, so that none can break out of its place. */

const IDENTIFIER = /^[\p{ID_Start}$_][\p{ID_Continue}$]*$/u;
/** Much quicker to compile. */
const ASCII_IDENTIFIER = /^[A-Za-z$_][\w$]*$/;

/** One line of text that needs no escape in a string or in a comment, as most has. */
const HARMLESS = /^[\w .,:;<>()[\]!?$'-]*$/;

export function stringLiteral(text: string): string {
  if (HARMLESS.test(text)) return `"${text}"`;
  return JSON.stringify(text).replace(
    /[\u007f-\u009f\u2028-\u202e\u2066-\u2069]/g,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}

/** A member's name in an interface or a class. */
export function memberKey(name: string): string {
  // A bare `new(...)` in an interface would be a construct signature.
  return (ASCII_IDENTIFIER.test(name) || IDENTIFIER.test(name)) && name !== "new" ? name : stringLiteral(name);
}

/** A key in an object literal, where only a computed `__proto__` makes a property. */
export function literalKey(name: string): string {
  return name === "__proto__" ? '["__proto__"]' : memberKey(name);
}

/** Text for a `//` comment. */
export function commentText(text: string): string {
  return text.replace(/[\p{Cc}\u2028-\u202e\u2066-\u2069]/gu, " ");
}

/** A documentation comment, on one line if it fits; empty for no text. It has no final line break. */
export function docComment(text: string | undefined): string {
  if (!text) return "";
  if (HARMLESS.test(text)) return `/** ${text.trimEnd()} */`;
  const lines = text
    .replaceAll("*/", "*\\/")
    // The compiler would obey these.
    .replace(/@(?=ts-|jsx|internal\b)/gi, "@\u200b")
    .split(/\r\n|[\n\r\u2028\u2029]/)
    .map((line) => commentText(line).trimEnd());
  if (lines.length === 1) return `/** ${lines[0]} */`;
  return ["/**", ...lines.map((line) => ` * ${line}`.trimEnd()), " */"].join("\n");
}
