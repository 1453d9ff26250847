import { CodegenError, printable } from "../model/codegen-error.js";

/** The part of a writable stream that the commands use. */
export interface Output {
  write(text: string): unknown;
  readonly isTTY?: boolean;
}

const PROGRESS_DELAY_MS = 500;
const PROGRESS_INTERVAL_MS = 100;
const ERASE_LINE = "\r\x1b[K";

/** Results go to standard output; warnings, errors and progress to standard error. */
export class Terminal {
  readonly #stdout: Output;
  readonly #stderr: Output;
  #showsProgress = false;

  constructor(stdout: Output, stderr: Output) {
    this.#stdout = stdout;
    this.#stderr = stderr;
  }

  print(text: string): void {
    this.#write(this.#stdout, text);
  }

  warn(warnings: readonly string[]): void {
    for (const warning of warnings) this.#write(this.#stderr, `warning: ${warning}`);
  }

  /** Only a fault of the generator itself comes with its stack. */
  error(error: unknown): void {
    const isExpected = error instanceof CodegenError || (error instanceof Error && "syscall" in error);
    const text = error instanceof Error ? (isExpected ? error.message : error.stack) : String(error);
    this.#write(this.#stderr, `error: ${text}`);
  }

  /** A listener for one run. It shows nothing for a short run, or where no person is watching. */
  progress(): (done: number, total: number) => void {
    const show = this.#status(PROGRESS_DELAY_MS);
    return (done, total) => show(`Reading file ${done + 1} of ${total}`);
  }

  /** The same for downloads. One may take long, so the first is shown at once. */
  downloads(): (path: string) => void {
    const show = this.#status(0);
    let count = 0;
    return (path) =>
      show(`Downloading file ${++count}: ${printable(path.slice(path.lastIndexOf("/") + 1)).slice(0, 55)}`);
  }

  #status(delayMs: number): (text: string) => void {
    let due = Date.now() + delayMs;
    return (text) => {
      if (!this.#stderr.isTTY || Date.now() < due) return;
      due = Date.now() + PROGRESS_INTERVAL_MS;
      this.#showsProgress = true;
      this.#stderr.write(ERASE_LINE + text);
    };
  }

  #write(output: Output, text: string): void {
    if (this.#showsProgress) this.#stderr.write(ERASE_LINE);
    this.#showsProgress = false;
    output.write(`${printable(text)}\n`);
  }
}

/** `1 file`, `2 files`. */
export function count(amount: number, noun: string): string {
  return `${amount} ${noun}${amount === 1 ? "" : "s"}`;
}
