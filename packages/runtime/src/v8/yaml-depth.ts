import type * as Yaml from "yaml";

const MAX_DEPTH = 256;

/**
 * Throws if a YAML text nests too deeply. The library builds a document by recursion, and before Node.js 24 V8
 * aborts the process if the call stack ends while it compiles one of the library's regular expressions. 10 KB of
 * brackets end the stack. The library's first stage does not recurse.
 */
export function checkYamlDepth({ Lexer, Parser }: Pick<typeof Yaml, "Lexer" | "Parser">, text: string): void {
  const parser = new Parser();
  for (const lexeme of new Lexer().lex(text)) {
    Array.from(parser.next(lexeme));
    // The stack also holds the document and a scalar.
    if (parser.stack.length > MAX_DEPTH + 2) throw new Error(`it nests more than ${MAX_DEPTH} deep`);
  }
}
