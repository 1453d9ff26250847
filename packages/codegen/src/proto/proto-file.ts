import type { FileDescriptorProto } from "@bufbuild/protobuf/wkt";
import { CodegenError, type Location } from "../model/codegen-error.js";
import type { InputFile } from "../model/input-file.js";
import { type ProtoDeclaration, protoDeclarations } from "../model/proto-declarations.js";
import type { Fail, Token } from "./syntax/lexer.js";
import { parseFile } from "./syntax/parse-file.js";
import type { Part, Written, WrittenOption } from "./syntax/reader.js";

interface Source {
  readonly text: string;
  readonly written: ReadonlyMap<object, Written>;
  readonly imports: readonly Token[];
  readonly fail: Fail;
}

/** A file on its way to a finished descriptor: parsed from text, taken from a descriptor set, or bundled. */
export class ProtoFile {
  readonly proto: FileDescriptorProto;
  /** As it is shown to the user. */
  readonly path: string;
  readonly declarations: readonly ProtoDeclaration[];
  /** The files that `proto.dependency` names, once they are found. */
  dependencies: readonly ProtoFile[] = [];
  readonly #source: Source | undefined;

  constructor(proto: FileDescriptorProto, path: string, source?: Source) {
    this.proto = proto;
    this.path = path;
    this.declarations = protoDeclarations(proto);
    this.#source = source;
  }

  static parse({ path }: InputFile, text: string): ProtoFile {
    const fail: Fail = (at, message) => {
      throw new CodegenError(message, locate(path, text, at));
    };
    const { proto, written, imports } = parseFile(text, fail);
    return new ProtoFile(proto, path, { text, written, imports, fail });
  }

  /** Undefined unless it was parsed. */
  get text(): string | undefined {
    return this.#source?.text;
  }

  /** The options of a declaration that are still to be interpreted. */
  optionsOf(declared: object): readonly WrittenOption[] {
    return this.#source?.written.get(declared)?.options ?? [];
  }

  /** `file:line`, for a message about another place. */
  where(declared: object): string {
    const token = this.#tokenOf(declared, "name");
    return token ? `${this.path}:${token.line + 1}` : this.path;
  }

  fail(declared: object, message: string, part: Part = "name"): never {
    return this.failAt(this.#tokenOf(declared, part), message);
  }

  importLocation(index: number): Location {
    const at = this.#source?.imports[index];
    return at && this.#source ? locate(this.path, this.#source.text, at) : { file: this.path };
  }

  failImport(index: number, message: string): never {
    return this.failAt(this.#source?.imports[index], message);
  }

  failAt(at: Parameters<Fail>[0] | undefined, message: string): never {
    if (at && this.#source) this.#source.fail(at, message);
    throw new CodegenError(message, { file: this.path });
  }

  #tokenOf(declared: object, part: Part): Token | undefined {
    const written = this.#source?.written.get(declared);
    return written?.parts[part] ?? written?.first;
  }
}

function locate(file: string, text: string, { line, column }: Parameters<Fail>[0]): Location {
  return { file, line: line + 1, column: column + 1, lineText: text.split("\n")[line] ?? "" };
}

/** Whether a file may have this name, which becomes a path below the output folder. */
export function isPlainPath(name: string): boolean {
  return name.split(/[/\\]/).every((part) => !["", ".", ".."].includes(part));
}
