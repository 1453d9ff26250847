export interface Comment {
  /** With its delimiters. */
  readonly text: string;
  readonly line: number;
  readonly endLine: number;
}

/** Lines and columns count from 0, as in descriptors. */
export interface Token {
  readonly kind: "name" | "integer" | "float" | "string" | "symbol" | "end";
  readonly text: string;
  readonly line: number;
  readonly column: number;
  /** Its place in the file's list of tokens. */
  readonly index: number;
  /** Those between the previous token and this one. */
  readonly comments: readonly Comment[];
}

export type Fail = (at: { line: number; column: number }, message: string) => never;

// Numbers are matched greedily and judged afterwards, so that `1to` is one bad number and not two tokens.
const LEXEME =
  /([ \t\n\r\v\f]+)|(\/\/[^\n]*|\/\*[\s\S]*?\*\/)|([A-Za-z_]\w*)|(0[xX]\w*|\.?\d(?:[eE][+-]|[\w.])*)|("(?:[^"\\\n\0]|\\[^\n])*"|'(?:[^'\\\n\0]|\\[^\n])*')|([{}[\]()<>=;:,.+-]|\/(?!\*))/y;
const INTEGER = /^(?:0[0-7]*|[1-9]\d*|0[xX][\da-fA-F]+)$/;
// The suffix is for the text format of option values.
const FLOAT = /^(?!0\d)(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?[fF]?$/;

/** The last token is always of the kind `end`. */
export function tokenize(text: string, fail: Fail): Token[] {
  const tokens: Token[] = [];
  let comments: Comment[] = [];
  let line = 0;
  let lineStart = 0;
  let offset = 0;

  function push(kind: Token["kind"], lexeme: string): void {
    tokens.push({ kind, text: lexeme, line, column: offset - lineStart, index: tokens.length, comments });
    comments = [];
  }

  while (offset < text.length) {
    LEXEME.lastIndex = offset;
    const [lexeme, space, comment, name, number, string] =
      LEXEME.exec(text) ?? fail({ line, column: offset - lineStart }, whyUnreadable(text, offset));
    if (space || comment) {
      const firstLine = line;
      for (let at = lexeme.indexOf("\n"); at >= 0; at = lexeme.indexOf("\n", at + 1)) {
        line++;
        lineStart = offset + at + 1;
      }
      if (comment) comments.push({ text: comment, line: firstLine, endLine: line });
    } else if (number) {
      if (INTEGER.test(number)) push("integer", number);
      else if (FLOAT.test(number)) push("float", number);
      else fail({ line, column: offset - lineStart }, `"${number}" is not a number`);
    } else {
      push(name ? "name" : string ? "string" : "symbol", lexeme);
    }
    offset += lexeme.length;
  }
  push("end", "");
  return tokens;
}

function whyUnreadable(text: string, offset: number): string {
  if (text.startsWith("/*", offset)) return "this comment is never closed";
  if (text[offset] === '"' || text[offset] === "'") return "this string is not closed on its line";
  const code = text.codePointAt(offset) ?? 0;
  const name = `U+${code.toString(16).toUpperCase().padStart(4, "0")}`;
  const character = String.fromCodePoint(code);
  const shown = /[\p{C}\p{Z}]/u.test(character) ? name : `"${character}" (${name})`;
  return `unexpected character ${shown}${code > 127 ? "; outside comments and strings, a .proto file is ASCII" : ""}`;
}
