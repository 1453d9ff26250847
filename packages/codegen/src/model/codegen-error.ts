export interface Location {
  /** As it is shown to the user. An archive's entry is `api.jar!/com/acme/Order.class`. */
  readonly file: string;
  /** From 1. */
  readonly line?: number;
  /** From 1, in UTF-16 code units. */
  readonly column?: number;
  /** The text of that line. */
  readonly lineText?: string;
}

/** How much of a long line is shown on each side of the column. */
const EXCERPT_RADIUS = 100;

/** A fault in the inputs or the options. Its message is complete: the command line prints nothing else. */
export class CodegenError extends Error {
  override readonly name = "CodegenError";
  readonly location: Location | undefined;

  constructor(reason: string, location?: Location, options?: ErrorOptions) {
    super(printable(location === undefined ? reason : describe(reason, location)), options);
    this.location = location;
  }
}

export function locationIn(file: string, text: string, offset: number): Location {
  const before = text.slice(0, offset).split("\n");
  const start = before.at(-1) ?? "";
  const lineText = start + text.slice(offset).split("\n", 1)[0];
  return { file, line: before.length, column: start.length + 1, lineText };
}

/** Keeps an input's control characters from acting on a terminal. */
export function printable(text: string): string {
  return text.replace(/(?![\n\t])[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu, "\ufffd");
}

function describe(reason: string, { file, line, column, lineText }: Location): string {
  const heading = `${[file, line, column].filter((part) => part !== undefined).join(":")}: ${reason}`;
  if (lineText === undefined) return heading;
  const offset = (column ?? 1) - 1;
  const start = Math.max(0, offset - EXCERPT_RADIUS);
  const excerpt = `${heading}\n  ${lineText.slice(start, offset + EXCERPT_RADIUS)}`;
  return column === undefined ? excerpt : `${excerpt}\n  ${lineText.slice(start, offset).replace(/[^\t]/g, " ")}^`;
}
