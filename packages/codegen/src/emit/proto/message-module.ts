import type { DescEnum, DescExtension, DescField, DescMessage, DescOneof, DescService } from "@bufbuild/protobuf";
import { embedFileDesc, pathInFileDesc } from "@bufbuild/protobuf/codegenv2";
import { nestedTypes } from "@bufbuild/protobuf/reflect";
import type { ExportGroup, GeneratedModule } from "../../model/generated-module.js";
import type { ProtoApiFile } from "../../model/proto-api.js";
import type { ProtoSource } from "../../model/proto-source.js";
import { literalKey, memberKey, stringLiteral } from "../syntax.js";
import { docLines } from "./doc.js";
import { fieldType, isOptional } from "./field-type.js";
import { ModuleScope } from "./module-scope.js";
import { messageModule, moduleStem, type Names, type ProtoType } from "./names.js";

const PROTOBUF = "@bufbuild/protobuf";
const CODEGEN = "@bufbuild/protobuf/codegenv2";

interface Writer {
  readonly names: Names;
  readonly scope: ModuleScope;
  readonly source: ProtoSource;
}

/**
 * Writes `<file>_pb.ts`. But for its comments, it is what protoc-gen-es writes with `erasable_syntax=true`.
 * That is a contract with `@bufbuild/protobuf`, so no template lays it out.
 */
export function emitMessages(
  { descriptor: file, exported }: ProtoApiFile,
  names: Names,
  source: ProtoSource,
): GeneratedModule {
  const scope = new ModuleScope(messageModule(file), names, names.declaredIn(file));
  const writer = { names, scope, source };
  const types = [...nestedTypes(file)];
  const fileType = scope.type(CODEGEN, "GenFile");
  const dependencies = file.dependencies.map((dependency) => scope.schema(dependency)).join(", ");
  const args = [stringLiteral(embedFileDesc(file.proto).base64()), ...(dependencies ? [`[${dependencies}]`] : [])];
  const blocks = [
    constant(names.schema(file), fileType, scope.value(CODEGEN, "fileDesc"), args),
    ...types.flatMap((type) => declare(type, writer)),
  ];
  const groups = [{ values: [names.schema(file)], types: [] }, ...types.flatMap((type) => exportsOf(type, names))];
  return {
    path: `${moduleStem(file)}_pb.ts`,
    source: file.proto.name,
    code: `${[scope.imports(), ...blocks].map((lines) => lines.join("\n")).join("\n\n")}\n`,
    exports: exported ? groups.map((group) => ({ package: file.proto.package, ...group })) : [],
  };
}

function exportsOf(type: ProtoType, names: Names): Omit<ExportGroup, "package">[] {
  switch (type.kind) {
    case "message":
      return [{ values: [names.schema(type)], types: [names.shape(type)] }];
    case "enum":
      return [{ values: [names.shape(type), names.schema(type)], types: [] }];
    case "extension":
      return [{ values: [names.schema(type)], types: [] }];
    case "service":
      // In index.ts, the name belongs to the Dubbo service.
      return [];
  }
}

function declare(type: ProtoType, writer: Writer): string[][] {
  switch (type.kind) {
    case "message":
      return declareMessage(type, writer);
    case "enum":
      return declareEnum(type, writer);
    case "extension":
      return [declareExtension(type, writer)];
    case "service":
      return [declareService(type, writer)];
  }
}

function declareMessage(message: DescMessage, writer: Writer): string[][] {
  const { scope, source } = writer;
  const name = scope.shape(message);
  const shape = [
    ...docLines(message, source),
    `export type ${name} = ${scope.type(PROTOBUF, "Message")}<${stringLiteral(message.typeName)}> & {`,
    ...indent(message.members.flatMap((each) => (each.kind === "oneof" ? oneof(each, writer) : field(each, writer)))),
    "};",
  ];
  return [shape, descriptor(message, `${scope.type(CODEGEN, "GenMessage")}<${name}>`, "messageDesc", writer)];
}

function field(desc: DescField, { scope, source }: Writer): string[] {
  const key = memberKey(desc.localName);
  const type = fieldType(desc, scope);
  return [...docLines(desc, source), isOptional(desc) ? `${key}?: ${type} | undefined;` : `${key}: ${type};`];
}

function oneof(desc: DescOneof, { scope, source }: Writer): string[] {
  const cases = desc.fields.flatMap((each, index) => [
    index === 0 ? `${memberKey(desc.localName)}: {` : "} | {",
    ...indent([
      ...docLines(each, source),
      `value: ${fieldType(each, scope)};`,
      `case: ${stringLiteral(each.localName)};`,
    ]),
  ]);
  return [...docLines(desc, source), ...cases, "} | { case: undefined; value?: undefined };"];
}

function declareEnum(enumeration: DescEnum, writer: Writer): string[][] {
  const { scope, source } = writer;
  const name = scope.shape(enumeration);
  const values = enumeration.values.flatMap((value) => [
    ...docLines(value, source),
    `${literalKey(value.localName)}: ${value.number},`,
  ]);
  const unknown = enumeration.open ? ` | ${scope.type(PROTOBUF, "UnknownEnum")}` : "";
  return [
    [...docLines(enumeration, source), `export const ${name} = {`, ...indent(values), "} as const;"],
    [`export type ${name} = (typeof ${name})[keyof typeof ${name}]${unknown};`],
    descriptor(enumeration, `${scope.type(CODEGEN, "GenEnum")}<${name}>`, "enumDesc", writer),
  ];
}

function declareExtension(extension: DescExtension, writer: Writer): string[] {
  const { scope, source } = writer;
  const type = `${scope.type(CODEGEN, "GenExtension")}<${scope.shape(extension.extendee)}, ${fieldType(extension, scope)}>`;
  return [...docLines(extension, source), ...descriptor(extension, type, "extDesc", writer)];
}

function declareService(service: DescService, writer: Writer): string[] {
  const { scope } = writer;
  const generic = scope.type(CODEGEN, "GenService");
  // Of `Get` and `get`, which have one local name, the descriptor keeps the last.
  const methods = [...new Map(service.methods.map((method) => [method.localName, method]))].flatMap(
    ([name, method]) => [
      `${memberKey(name)}: {`,
      `  methodKind: ${stringLiteral(method.methodKind)};`,
      `  input: ${scope.typeOfSchema(method.input)};`,
      `  output: ${scope.typeOfSchema(method.output)};`,
      "},",
    ],
  );
  return descriptor(service, [`${generic}<{`, ...indent(methods), "}>"].join("\n"), "serviceDesc", writer);
}

function descriptor(desc: ProtoType, type: string, factory: string, { names, scope }: Writer): string[] {
  return constant(names.schema(desc), type, scope.value(CODEGEN, factory), [
    names.schema(desc.file),
    ...pathInFileDesc(desc),
  ]);
}

function constant(name: string, type: string, factory: string, args: readonly (string | number)[]): string[] {
  return [`export const ${name}: ${type} = /*@__PURE__*/`, `  ${factory}(${args.join(", ")});`];
}

function indent(lines: readonly string[]): string[] {
  return lines.map((line) => `  ${line}`);
}
