import { type Fail, type Token, tokenize } from "./lexer.js";
import { integerValue, stringBytes } from "./literals.js";

/** An option as the source has it. What it means is known only once all types are. */
export interface WrittenOption {
  readonly at: Token;
  /** `(a.b).c` has the parts `a.b`, an extension, and `c`. */
  readonly name: readonly { readonly text: string; readonly extension: boolean }[];
  readonly value: readonly Token[];
}

/** The part of a declaration that an error points at. */
export type Part = "name" | "number" | "type" | "extendee" | "input" | "output";

/** Where a declaration stands in the source, and its options. */
export interface Written {
  readonly first: Token;
  /** Absent for what the compiler makes up, such as a map's entry type. */
  last?: Token | undefined;
  /** The brace that opens its body, if it has one. */
  brace?: Token;
  readonly parts: Partial<Record<Part, Token>>;
  options: WrittenOption[];
}

/** A cursor over one file's tokens, which also keeps the places of the declarations read so far. */
export class Reader {
  readonly tokens: readonly Token[];
  readonly written = new Map<object, Written>();
  readonly fail: Fail;
  syntax: "proto2" | "proto3" | "editions" = "proto2";
  #index = 0;

  constructor(text: string, fail: Fail) {
    this.tokens = tokenize(text, fail);
    this.fail = fail;
  }

  peek(ahead = 0): Token {
    return this.tokens[Math.min(this.#index + ahead, this.tokens.length - 1)] as Token;
  }

  next(): Token {
    const token = this.peek();
    this.#index++;
    return token;
  }

  at(text: string, ahead = 0): boolean {
    return this.peek(ahead).text === text;
  }

  accept(text: string): Token | undefined {
    return this.at(text) ? this.next() : undefined;
  }

  expect(text: string): Token {
    return this.accept(text) ?? this.expected(`"${text}"`);
  }

  expected(what: string): never {
    const token = this.peek();
    const found =
      token.kind === "end" ? "the end of the file" : token.kind === "string" ? token.text : `"${token.text}"`;
    return this.fail(token, `expected ${what}, found ${found}`);
  }

  name(what: string): Token {
    return this.peek().kind === "name" ? this.next() : this.expected(what);
  }

  dottedName(what: string): string {
    let name = this.name(what).text;
    while (this.accept(".")) name += `.${this.name("a name").text}`;
    return name;
  }

  /** A dotted name that may start at the root. */
  typeName(what: string): string {
    return (this.accept(".") ? "." : "") + this.dottedName(what);
  }

  integer(what: string, min: number, max: number): number {
    const start = this.peek();
    const sign = this.accept("-") ? -1n : 1n;
    if (this.peek().kind !== "integer") this.expected(what);
    const value = sign * integerValue(this.next());
    if (value < min || value > max) this.fail(start, `${what} must be between ${min} and ${max}, not ${value}`);
    return Number(value);
  }

  /** One literal, or several in a row. */
  stringTokens(what: string): Token[] {
    if (this.peek().kind !== "string") this.expected(what);
    const tokens: Token[] = [];
    while (this.peek().kind === "string") tokens.push(this.next());
    return tokens;
  }

  string(what: string): string {
    return stringBytes(this.stringTokens(what), this.fail).toString();
  }

  /** Notes that a declaration starts at `first`. */
  declare(declaration: object, first = this.peek()): Written {
    const written = { first, parts: {}, options: [] };
    this.written.set(declaration, written);
    return written;
  }

  placeOf(declared: object): Written {
    return this.written.get(declared) as Written;
  }

  /** Reads `{ ... }`, calling `statement` for each statement that is not empty. */
  body(written: Written, statement: () => void): void {
    written.brace = this.expect("{");
    while (!this.at("}")) {
      if (this.peek().kind === "end") this.fail(written.brace, 'this "{" is never closed');
      if (!this.accept(";")) statement();
    }
    written.last = this.next();
  }
}
