import { type Location, locationIn } from "../model/codegen-error.js";

/** A Java source after its Unicode escapes have been translated, which the language does before all else. */
export class SourceText {
  readonly text: string;
  readonly #file: string;
  readonly #original: string;
  /** For each escape: where its character is in `text`, and how much longer it was in the original. */
  readonly #escapes: { index: number; surplus: number }[] = [];

  constructor(file: string, original: string) {
    this.#file = file;
    this.#original = original;
    let removed = 0;
    // The language ignores the end-of-file character of DOS.
    const text = original.endsWith("\x1a") ? original.slice(0, -1) : original;
    this.text = text.replace(/\\\\|\\u+([\da-fA-F]{4})/g, (match, hex: string | undefined, offset: number) => {
      if (hex === undefined) return match;
      this.#escapes.push({ index: offset - removed, surplus: match.length - 1 });
      removed += match.length - 1;
      return String.fromCharCode(Number.parseInt(hex, 16));
    });
  }

  /** Where an index into `text` is in the file as it was written. */
  locate(index: number): Location {
    const offset = this.#escapes.reduce((sum, item) => (item.index < index ? sum + item.surplus : sum), index);
    return locationIn(this.#file, this.#original, offset);
  }
}
