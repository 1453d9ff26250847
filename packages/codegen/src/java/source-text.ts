import { type Location, locationIn } from "../model/codegen-error.js";

/** Its group is set for one that is not closed. */
export const COMMENT_OR_LITERAL =
  /\/\/.*|\/\*[\s\S]*?\*\/|"""(?:\\[\s\S]|[^\\])*?"""|"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'|(\/\*|["'])/g;

const BACKSLASH_OR_ESCAPE = /\\\\|\\u+[\da-fA-F]{4}/g;

/**
 * A well-formed getter or setter that has no annotation, with its Javadoc. It adds nothing to the model, and such
 * methods are most of a typical API's text, so they are kept from the parser.
 */
const PLAIN_ACCESSOR = new RegExp(
  String.raw`(?<=[;}]\n)\s*(?:/\*\*(?:[^*]|\*(?!/)){0,400}\*/\s*)?public (?:${[
    String.raw`TYPE (?:get|is)\w+\(\) \{\s*return (?:this\.)?\w+;`,
    String.raw`void set\w+\(TYPE \w+\) \{\s*this\.\w+ = \w+;`,
  ].join("|")})\s*\}`.replaceAll("TYPE", String.raw`[\w.]+(?:<[\w.]+(?:, [\w.]+)?>)?(?:\[\])?`),
  "g",
);

/** Where a replacement is in the new text, and how much longer it was in the old. */
interface Edit {
  readonly index: number;
  readonly surplus: number;
}

/** A Java source as it is parsed: with its Unicode escapes translated, and without its plain accessors. */
export class SourceText {
  readonly text: string;
  readonly #file: string;
  readonly #original: string;
  readonly #passes: Edit[][] = [];

  constructor(file: string, original: string) {
    this.#file = file;
    this.#original = original;
    // The language ignores the end-of-file character of DOS.
    const text = original.endsWith("\x1a") ? original.slice(0, -1) : original;
    const translated = this.#replace(text, BACKSLASH_OR_ESCAPE, (match) =>
      match.length === 2 ? match : String.fromCharCode(Number.parseInt(match.slice(-4), 16)),
    );
    // In a text block, what looks like a method is part of a constant.
    this.text = translated.includes('"""')
      ? translated
      : this.#replace(translated, PLAIN_ACCESSOR, (accessor) => accessor.replace(/.+/g, ""));
  }

  /** Where an index into `text` is in the file as it was written. */
  locate(index: number): Location {
    const offset = this.#passes.reduceRight(
      (at, edits) => edits.reduce((sum, edit) => (edit.index < at ? sum + edit.surplus : sum), at),
      index,
    );
    return locationIn(this.#file, this.#original, offset);
  }

  #replace(text: string, pattern: RegExp, replacementOf: (match: string) => string): string {
    const edits: Edit[] = [];
    this.#passes.push(edits);
    let removed = 0;
    return text.replace(pattern, (match, offset: number) => {
      const replacement = replacementOf(match);
      edits.push({ index: offset - removed, surplus: match.length - replacement.length });
      removed += match.length - replacement.length;
      return replacement;
    });
  }
}
