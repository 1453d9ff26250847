import { FieldDescriptorProto_Type as Type } from "@bufbuild/protobuf/wkt";
import type { ProtoDeclaration } from "../model/proto-declarations.js";
import type { ProtoFile } from "./proto-file.js";
import { type ProtoSymbol, type Symbols, withArticle } from "./symbols.js";
import type { Part } from "./syntax/reader.js";

/** Replaces each type name in a file with the full name of the type that it stands for. */
export function linkTypes(file: ProtoFile, symbols: Symbols): void {
  const lookup = symbols.lookupFrom(file);

  function resolve({ proto, scope }: ProtoDeclaration, part: Part, name: string): ProtoSymbol {
    const symbol = lookup(name, scope, true);
    if (!symbol) {
      const elsewhere = symbols.lookupAnywhere()(name, scope, true) ?? symbols.get(name);
      return file.fail(proto, `unknown type ${name}${elsewhere ? hint(elsewhere) : ""}`, part);
    }
    if (symbol.kind === "message" || (symbol.kind === "enum" && part === "type")) return symbol;
    const wanted = part === "type" ? "a type" : "a message";
    return file.fail(proto, `${symbol.name} is ${withArticle(symbol.kind)}, not ${wanted}`, part);
  }

  function hint({ name, file: owner }: ProtoSymbol): string {
    return lookup(`.${name}`, "", true)
      ? `; a nearer scope hides it, so write .${name}`
      : `; import ${JSON.stringify(owner.proto.name)}, which declares it`;
  }

  for (const declaration of file.declarations) {
    const { kind, proto } = declaration;
    if (kind === "method") {
      proto.inputType = `.${resolve(declaration, "input", proto.inputType).name}`;
      proto.outputType = `.${resolve(declaration, "output", proto.outputType).name}`;
    }
    if (kind === "extension") proto.extendee = `.${resolve(declaration, "extendee", proto.extendee).name}`;
    if ((kind === "field" || kind === "extension") && proto.typeName !== "") {
      const type = resolve(declaration, "type", proto.typeName);
      proto.typeName = `.${type.name}`;
      if (proto.type !== Type.GROUP) proto.type = type.kind === "enum" ? Type.ENUM : Type.MESSAGE;
    }
  }
}
