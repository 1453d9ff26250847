import { isAscii } from "node:buffer";
import { readFileSync } from "node:fs";
import { basename } from "node:path";
import { CodegenError } from "./codegen-error.js";

/** A file on disk, or an entry of an archive. */
export interface InputFile {
  /** As it is shown to the user. */
  readonly path: string;
  /** The path below the folder or the archive that it was found in, with forward slashes; else its base name. */
  readonly name: string;
  read(): Uint8Array;
  /** A quicker way to its text. What is not UTF-8 comes as U+FFFD. */
  readUtf8?(): string;
}

export function diskFile(path: string, name = basename(path)): InputFile {
  return { path, name, read: () => readFileSync(path), readUtf8: () => readFileSync(path, "utf8") };
}

/** What a run gives to each reader of inputs. */
export interface ReadContext {
  /** `readText` with the run's `--encoding`. */
  text(file: InputFile): string;
  /** Applies `--include` and `--exclude` to a service's full name. */
  selects(serviceName: string): boolean;
  warn(message: string): void;
}

/**
 * Decodes a source file, and ends its lines with `\n`. A byte-order mark decides, and so do the zero bytes of UTF-16.
 * Otherwise it is `encoding` if given, else UTF-8, else GBK, which `onGuess` is told about.
 */
export function readText(file: InputFile, encoding?: string, onGuess?: (encoding: string) => void): string {
  const quick = encoding === undefined ? file.readUtf8?.() : undefined;
  const isSound =
    quick !== undefined && !quick.includes("\ufffd") && !quick.includes("\0") && !quick.startsWith("\ufeff");
  const text = isSound ? quick : decodeFile(file, encoding, onGuess);
  return text.includes("\r") ? text.replace(/\r\n?/g, "\n") : text;
}

function decodeFile(file: InputFile, encoding?: string, onGuess?: (encoding: string) => void): string {
  const bytes = file.read();
  const declared = markedEncoding(bytes) ?? encoding;
  let text = decode(bytes, declared ?? "utf-8");
  if (text === undefined && declared === undefined) {
    text = decode(bytes, "gb18030");
    if (text !== undefined) onGuess?.("GBK");
  }
  if (text === undefined || text.includes("\0")) {
    const lines = new TextDecoder(declared).decode(bytes).split("\n");
    const line = lines.findIndex((candidate) => candidate.includes("\ufffd") || candidate.includes("\0")) + 1;
    const reason = `this is not ${declared ?? "UTF-8 or GBK"} text; name its encoding with --encoding`;
    throw new CodegenError(reason, { file: file.path, line });
  }
  return text;
}

function markedEncoding([first, second, third]: Uint8Array): string | undefined {
  if (first === 0xef && second === 0xbb && third === 0xbf) return "utf-8";
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return "utf-16le";
  if ((first === 0xfe && second === 0xff) || (first === 0 && second !== 0)) return "utf-16be";
  return undefined;
}

function decode(bytes: Uint8Array, encoding: string): string | undefined {
  if (encoding === "utf-8" && isAscii(bytes))
    return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString("latin1");
  const decoder = new TextDecoder(encoding, { fatal: true });
  try {
    return decoder.decode(bytes);
  } catch {
    return undefined;
  }
}
