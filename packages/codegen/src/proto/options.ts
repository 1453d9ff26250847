import {
  create,
  type DescExtension,
  type DescField,
  type DescMessage,
  type Message,
  type Registry,
} from "@bufbuild/protobuf";
import { mergeFromText } from "@bufbuild/protobuf/txtpb";
import {
  EnumOptionsSchema,
  EnumValueOptionsSchema,
  ExtensionRangeOptionsSchema,
  FieldOptionsSchema,
  FileOptionsSchema,
  MessageOptionsSchema,
  MethodOptionsSchema,
  OneofOptionsSchema,
  ServiceOptionsSchema,
  FieldOptions_OptionTargetType as Target,
} from "@bufbuild/protobuf/wkt";
import type { ProtoDeclaration } from "../model/proto-declarations.js";
import { defaultValue } from "./default-value.js";
import type { ProtoFile } from "./proto-file.js";
import { type Symbols, withArticle } from "./symbols.js";
import type { Token } from "./syntax/lexer.js";
import { stringBytes } from "./syntax/literals.js";
import type { WrittenOption } from "./syntax/reader.js";

const OPTION_TYPES: Record<ProtoDeclaration["kind"], readonly [DescMessage, Target]> = {
  file: [FileOptionsSchema, Target.TARGET_TYPE_FILE],
  message: [MessageOptionsSchema, Target.TARGET_TYPE_MESSAGE],
  field: [FieldOptionsSchema, Target.TARGET_TYPE_FIELD],
  extension: [FieldOptionsSchema, Target.TARGET_TYPE_FIELD],
  "extension range": [ExtensionRangeOptionsSchema, Target.TARGET_TYPE_EXTENSION_RANGE],
  oneof: [OneofOptionsSchema, Target.TARGET_TYPE_ONEOF],
  enum: [EnumOptionsSchema, Target.TARGET_TYPE_ENUM],
  "enum value": [EnumValueOptionsSchema, Target.TARGET_TYPE_ENUM_ENTRY],
  service: [ServiceOptionsSchema, Target.TARGET_TYPE_SERVICE],
  method: [MethodOptionsSchema, Target.TARGET_TYPE_METHOD],
};

interface Extensions {
  readonly registry: Registry;
  find(name: string): DescExtension | undefined;
}

/** Sets the options that protobuf itself defines. They shape the types, so they come before any registry. */
export function setStandardOptions(file: ProtoFile, symbols: Symbols): void {
  for (const declaration of file.declarations) {
    const { kind, proto } = declaration;
    const seen = new Set<string>();
    for (const option of file.optionsOf(proto).filter((each) => !isCustom(each))) {
      const name = written(option);
      if ((kind === "field" || kind === "extension") && (name === "default" || name === "json_name")) {
        // These two look like options, but are fields of the descriptor.
        once(name, seen, option, file);
        if (name === "default") proto.defaultValue = defaultValue(proto, option, file, symbols);
        else if (kind === "extension") file.failAt(option.at, "an extension has no json_name");
        else if (option.value[0]?.kind !== "string") file.failAt(option.at, "json_name must be a string");
        else proto.jsonName = stringBytes(option.value, file.failAt.bind(file)).toString();
      } else if (name === "map_entry") {
        file.failAt(option.at, "map_entry is for the compiler to set; write map<Key, Value>");
      } else if (option.name[0]?.text === "features" && file.proto.syntax !== "editions") {
        file.failAt(option.at, "only editions have features");
      } else {
        setOption(declaration, option, seen, file);
      }
    }
  }
}

/** Sets the options that extensions define. */
export function setCustomOptions(file: ProtoFile, symbols: Symbols, registry: Registry): void {
  const lookup = symbols.lookupFrom(file);
  for (const declaration of file.declarations) {
    const seen = new Set<string>();
    const find = (name: string): DescExtension | undefined =>
      registry.getExtension(lookup(name, declaration.scope, false)?.name ?? "");
    for (const option of file.optionsOf(declaration.proto).filter(isCustom)) {
      setOption(declaration, option, seen, file, { registry, find });
    }
  }
}

function isCustom({ name, value }: WrittenOption): boolean {
  return name.some(({ extension }) => extension) || value.some((_, index) => extensionAt(value, index) !== undefined);
}

function written({ name }: WrittenOption): string {
  return name.map(({ text, extension }) => (extension ? `(${text})` : text)).join(".");
}

function once(key: string, seen: Set<string>, option: WrittenOption, file: ProtoFile): void {
  if (seen.has(key)) file.failAt(option.at, `the option ${written(option)} is already set`);
  seen.add(key);
}

/** Rewrites `(a).b = 1` as the text format's `[full.name.a]: { b: 1 }`, whose parser checks and stores the value. */
function setOption(
  { kind, proto }: ProtoDeclaration,
  option: WrittenOption,
  seen: Set<string>,
  file: ProtoFile,
  extensions?: Extensions,
): void {
  const fail = (reason: string): never => file.failAt(option.at, `option ${written(option)}: ${reason}`);
  const [schema, target] = OPTION_TYPES[kind];
  const path: string[] = [];
  let field: DescField | DescExtension | undefined;
  for (const { text, extension } of option.name) {
    if (field && field.fieldKind !== "message") fail(`${field.name} is not a single message`);
    const type = field?.message ?? schema;
    field = extension ? extensions?.find(text) : type.fields.find(({ name }) => name === text);
    field ??= fail(
      extension ? `no imported file declares the extension ${text}` : `${type.typeName} has no field ${text}`,
    );
    if (field.kind === "extension" && field.extendee.typeName !== type.typeName) {
      fail(`it extends ${field.extendee.typeName}, not ${type.typeName}`);
    }
    const targets = field.proto.options?.targets ?? [];
    if (targets.length > 0 && !targets.includes(target)) fail(`it cannot be set on ${withArticle(kind)}`);
    path.push(field.kind === "extension" ? `[${field.typeName}]` : field.name);
  }
  if (field?.fieldKind !== "list" && field?.fieldKind !== "map") once(path.join(), seen, option, file);

  const text = `${path.join(": { ")}: ${textFormat(option.value, extensions)}${" }".repeat(path.length - 1)}`;
  const holder: { options?: Message | undefined } = proto;
  holder.options ??= create(schema);
  try {
    mergeFromText(schema, holder.options, text, { registry: extensions?.registry });
  } catch (error) {
    fail((error as Error).message);
  }
}

/** The text format knows neither protobuf's comments nor relative names of extensions. */
function textFormat(value: readonly Token[], extensions: Extensions | undefined): string {
  let text = "";
  for (let index = 0; index < value.length; index++) {
    const name = extensionAt(value, index);
    const extension = name && extensions?.find(name.join(""));
    if (extension) {
      text += `[${extension.typeName}] `;
      index += name.length + 1;
    } else {
      const token = value[index] as Token;
      text += token.text === "-" ? "-" : `${token.text} `;
    }
  }
  return text;
}

/** The parts of `a.b`, if the tokens from `index` on are `[a.b]` in the place of a field's name. */
function extensionAt(value: readonly Token[], index: number): string[] | undefined {
  if (value[index]?.text !== "[") return undefined;
  let end = index + 1;
  while (value[end]?.kind === "name" || value[end]?.text === ".") end++;
  const isName = value[end]?.text === "]" && [":", "{", "<", "["].includes(value[end + 1]?.text ?? "");
  return isName && value[index - 1]?.text !== ":" ? value.slice(index + 1, end).map(({ text }) => text) : undefined;
}
