import { create } from "@bufbuild/protobuf";
import {
  Edition,
  type FileDescriptorProto,
  FileDescriptorProtoSchema,
  type SourceCodeInfo,
  SourceCodeInfo_LocationSchema,
  SourceCodeInfoSchema,
} from "@bufbuild/protobuf/wkt";
import { protoDeclarations } from "../../model/proto-declarations.js";
import { attachComments } from "./comments.js";
import type { Fail, Token } from "./lexer.js";
import { parseEnum } from "./parse-enum.js";
import { parseExtend, parseMessage } from "./parse-message.js";
import { parseOptionStatement } from "./parse-option.js";
import { parseService } from "./parse-service.js";
import { Reader, type Written } from "./reader.js";

export interface ParsedFile {
  /** It has no name yet, type names are as written, and options are still in `written`. */
  readonly proto: FileDescriptorProto;
  /** By descriptor. */
  readonly written: ReadonlyMap<object, Written>;
  /** Where each of `proto.dependency` is named. */
  readonly imports: readonly Token[];
}

/** Reads the text of a `.proto` file. The grammar is that of https://protobuf.dev/reference/protobuf/. */
export function parseFile(text: string, fail: Fail): ParsedFile {
  const reader = new Reader(text, fail);
  const proto = create(FileDescriptorProtoSchema);
  const { options } = reader.declare(proto);
  const imports: Token[] = [];
  parseSyntax(reader, proto);
  while (reader.peek().kind !== "end") {
    if (reader.at("import")) imports.push(parseImport(reader, proto));
    else if (reader.at("package")) parsePackage(reader, proto);
    else if (reader.at("option")) options.push(parseOptionStatement(reader));
    else if (reader.at("message")) proto.messageType.push(parseMessage(reader, 1));
    else if (reader.at("enum")) proto.enumType.push(parseEnum(reader));
    else if (reader.at("service")) proto.service.push(parseService(reader));
    else if (reader.at("extend")) parseExtend(reader, proto.extension, proto.messageType, 0);
    else if (reader.at("syntax") || reader.at("edition"))
      fail(reader.peek(), "this must be the file's first statement");
    else if (!reader.accept(";")) reader.expected("import, package, option, message, enum, service or extend");
  }
  proto.sourceCodeInfo = sourceInfo(reader, proto);
  return { proto, written: reader.written, imports };
}

function parseSyntax(reader: Reader, file: FileDescriptorProto): void {
  const keyword = reader.accept("syntax") ?? reader.accept("edition");
  if (!keyword) return;
  reader.expect("=");
  const at = reader.peek();
  const value = reader.string("a string");
  reader.expect(";");
  if (keyword.text === "edition") {
    if (value !== "2023") {
      const way = 'for a later one, pass the descriptor set that "buf build" or "protoc" makes';
      reader.fail(at, `the edition ${JSON.stringify(value)} is not supported, only 2023; ${way}`);
    }
    file.edition = Edition.EDITION_2023;
    file.syntax = reader.syntax = "editions";
  } else if (value === "proto3") {
    file.syntax = reader.syntax = value;
  } else if (value !== "proto2") {
    reader.fail(at, `the syntax must be "proto2" or "proto3", not ${JSON.stringify(value)}`);
  }
}

function parseImport(reader: Reader, file: FileDescriptorProto): Token {
  reader.expect("import");
  if (reader.accept("public")) file.publicDependency.push(file.dependency.length);
  else if (reader.accept("weak")) file.weakDependency.push(file.dependency.length);
  const at = reader.peek();
  const name = reader.string("a path in quotes");
  if (file.dependency.includes(name)) reader.fail(at, `${JSON.stringify(name)} is imported twice`);
  file.dependency.push(name);
  reader.expect(";");
  return at;
}

function parsePackage(reader: Reader, file: FileDescriptorProto): void {
  const keyword = reader.expect("package");
  if (file.package !== "") reader.fail(keyword, "a file has only one package");
  reader.placeOf(file).parts.name = reader.peek();
  file.package = reader.dottedName("the package's name");
  reader.expect(";");
}

/** The place and the comments of each declaration. protoc also locates their parts, which nothing here needs. */
function sourceInfo(reader: Reader, file: FileDescriptorProto): SourceCodeInfo {
  const { tokens } = reader;
  const info = create(SourceCodeInfoSchema);
  for (const { proto, path } of protoDeclarations(file)) {
    const { first, brace, last } = reader.placeOf(proto);
    if (!last) continue;
    const endLine = last.line === first.line ? [] : [last.line];
    const span = [first.line, first.column, ...endLine, last.column + 1];
    const location = create(SourceCodeInfo_LocationSchema, { path: [...path], span });
    info.location.push(location);
    // A group's comments go to its message, not to its field.
    if (!brace && last.text === "}") continue;
    const head = brace ?? last;
    const { leading } = attachComments(tokens[first.index - 1], first);
    const { trailing } = attachComments(head, tokens[head.index + 1] as Token);
    if (leading !== undefined) location.leadingComments = leading;
    if (trailing !== undefined) location.trailingComments = trailing;
  }
  return info;
}
