import { type Location, locationIn } from "../model/codegen-error.js";
import { type PlainField, type PlainHeader, plainHeader, plainMembers } from "./plain-members.js";

/** Its group is set for one that is not closed. */
export const COMMENT_OR_LITERAL =
  /\/\/.*|\/\*[\s\S]*?\*\/|"""(?:\\[\s\S]|[^\\])*?"""|"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'|(\/\*|["'])/g;

const BACKSLASH_OR_ESCAPE = /\\\\|\\u+[\da-fA-F]{4}/g;
/** A member can begin only after one of these marks, and not in a comment or a literal. */
const BOUNDARY = new RegExp(`[;{}]|${COMMENT_OR_LITERAL.source}`, "g");
/** The parser sees this in place of a row of plain fields, and so tells which class they belong to. */
const STAND_IN = "int $;";

/** Where a replacement is in the new text, and how much longer it was in the old. */
interface Edit {
  readonly index: number;
  readonly surplus: number;
}

/** A Java source as it is parsed: with its Unicode escapes translated, and without what is plain. Its lines stay. */
export class SourceText {
  readonly text: string;
  readonly header: PlainHeader;
  /** By the index of their stand-in. */
  readonly fields = new Map<number, readonly PlainField[]>();
  readonly #file: string;
  readonly #original: string;
  readonly #escapes: Edit[] = [];
  readonly #cuts: Edit[] = [];

  /** `shortens` is false to leave all to the parser, which judges the patterns in tests. */
  constructor(file: string, original: string, shortens = true) {
    this.#file = file;
    this.#original = original;
    // The language ignores the end-of-file character of DOS.
    const text = this.#translate(original.endsWith("\x1a") ? original.slice(0, -1) : original);
    this.header = plainHeader(shortens ? text : "");
    this.text = shortens ? this.#shorten(text) : text;
  }

  /** Where an index into `text` is in the file as it was written. */
  locate(index: number): Location {
    const offset = [this.#cuts, this.#escapes].reduce(
      (at, edits) => edits.reduce((sum, edit) => (edit.index <= at ? sum + edit.surplus : sum), at),
      index,
    );
    return locationIn(this.#file, this.#original, offset);
  }

  #translate(text: string): string {
    let removed = 0;
    return text.replace(BACKSLASH_OR_ESCAPE, (match, offset: number) => {
      if (match.length === 2) return match;
      this.#escapes.push({ index: offset - removed + 1, surplus: match.length - 1 });
      removed += match.length - 1;
      return String.fromCharCode(Number.parseInt(match.slice(-4), 16));
    });
  }

  #shorten(text: string): string {
    let result = "";
    let copied = 0;
    const cut = (start: number, end: number, fields: readonly PlainField[]): void => {
      result += text.slice(copied, start);
      if (fields.length > 0) this.fields.set(result.length, fields);
      let lines = 0;
      for (let at = text.indexOf("\n", start); at >= 0 && at < end; at = text.indexOf("\n", at + 1)) lines++;
      const replacement = (fields.length > 0 ? STAND_IN : "") + "\n".repeat(lines);
      result += replacement;
      this.#cuts.push({ index: result.length, surplus: end - start - replacement.length });
      copied = end;
    };
    cut(0, this.header.end, []);
    BOUNDARY.lastIndex = copied;
    for (let match = BOUNDARY.exec(text); match !== null && match[1] === undefined; match = BOUNDARY.exec(text)) {
      if (match[0].length > 1) continue;
      const { end, fields } = plainMembers(text, BOUNDARY.lastIndex);
      if (end > BOUNDARY.lastIndex) cut(BOUNDARY.lastIndex, end, fields);
      BOUNDARY.lastIndex = end;
    }
    return result + text.slice(copied);
  }
}

/** Undefined for any other comment. */
export function javadocOf(comment: string): string | undefined {
  if (!comment.startsWith("/**")) return undefined;
  const clean = (line: string): string => line.replace(/^\s*(?:\*+ ?)?/, "").trimEnd();
  const text = comment.slice(3, -2);
  if (!text.includes("*") && !text.includes("\n")) return text.trim();
  return text.split("\n").map(clean).join("\n").trim();
}
