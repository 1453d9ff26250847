import type { Parser } from "web-tree-sitter";
import { CodegenError } from "../model/codegen-error.js";
import type { InputFile, ReadContext } from "../model/input-file.js";
import type { ClassLibrary, JavaClass } from "../model/java-class.js";
import { Linker } from "./linker.js";
import { ReadCache } from "./node-reader.js";
import { outline } from "./outline.js";
import { plainUnit } from "./plain-unit.js";
import { Scope } from "./scope.js";
import { SourceText } from "./source-text.js";
import type { BrokenSource, SourceUnit } from "./source-unit.js";
import { createParser, findSyntaxError, parse } from "./syntax-tree.js";
import { UnitReader } from "./unit-reader.js";

export interface ReadSource {
  readonly file: string;
  /** For a file that could not be read: the classes that it seems to declare, each of which throws `error`. */
  readonly classes: ClassLibrary;
  readonly broken?: BrokenSource;
}

/** A run links its sources again when it has fetched more of the class path. Each run has its own `InputFile`s. */
const parsed = new WeakMap<InputFile, SourceUnit | BrokenSource>();

/** Reads Java sources, one result a file. Their names resolve against each other and against `compiled`. */
export async function readSources(
  files: readonly InputFile[],
  compiled: ClassLibrary,
  context: Pick<ReadContext, "text">,
): Promise<ReadSource[]> {
  const cache = new ReadCache();
  const results: (SourceUnit | BrokenSource)[] = [];
  let parser: Parser | undefined;
  try {
    for (const file of files) {
      let result = parsed.get(file) ?? readPlain(file, cache, context);
      if (typeof result === "string") {
        parser ??= await createParser();
        result = readParsed(parser, cache, file, result);
      }
      parsed.set(file, result);
      results.push(result);
    }
  } finally {
    parser?.delete();
  }
  const units = results.filter((result): result is SourceUnit => !("error" in result));
  const unreadable = results.flatMap((result) => ("error" in result ? result.classes : []));
  const linker = new Linker(units, compiled, unreadable);
  return results.map((result, position) => {
    const file = (files[position] as InputFile).path;
    if ("error" in result) {
      const fail = (): JavaClass => {
        throw result.error;
      };
      return { file, classes: new Map(result.classes.map((name) => [name, fail])), broken: result };
    }
    return {
      file,
      classes: new Map(
        result.classes.map((each) => [each.name, () => each.declaration(new Scope(linker, result, each))]),
      ),
    };
  });
}

/** The file's text, if that needs the parser. */
function readPlain(
  file: InputFile,
  cache: ReadCache,
  context: Pick<ReadContext, "text">,
): SourceUnit | BrokenSource | string {
  try {
    const text = context.text(file);
    return plainUnit(file.path, text, cache) ?? text;
  } catch (cause) {
    return broken(file, Buffer.from(file.read()).toString("latin1"), cause);
  }
}

function readParsed(parser: Parser, cache: ReadCache, file: InputFile, text: string): SourceUnit | BrokenSource {
  try {
    const source = new SourceText(file.path, text);
    const tree = parse(parser, source);
    try {
      const error = findSyntaxError(tree.rootNode, source);
      if (error !== undefined) throw error;
      return new UnitReader(file.path, source, cache).unit(tree.rootNode);
    } finally {
      tree.delete();
    }
  } catch (cause) {
    return broken(file, text, cause);
  }
}

function broken(file: InputFile, text: string, cause: unknown): BrokenSource {
  const error = cause instanceof RangeError ? new CodegenError("it is nested too deeply", { file: file.path }) : cause;
  if (!(error instanceof CodegenError)) throw error;
  return { error, ...outline(file.name, text) };
}
