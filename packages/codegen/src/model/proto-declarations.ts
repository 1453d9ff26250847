import type {
  DescriptorProto,
  DescriptorProto_ExtensionRange,
  EnumDescriptorProto,
  EnumValueDescriptorProto,
  FieldDescriptorProto,
  FileDescriptorProto,
  MethodDescriptorProto,
  OneofDescriptorProto,
  ServiceDescriptorProto,
} from "@bufbuild/protobuf/wkt";

interface Declared<Kind, Proto> {
  readonly kind: Kind;
  readonly proto: Proto;
  /** The full name of the package, message or service in which the declaration's own name lives. */
  readonly scope: string;
  /** The field numbers and indexes that lead to it from its file, as `SourceCodeInfo` spells them. */
  readonly path: readonly number[];
}

export type ProtoDeclaration =
  | Declared<"file", FileDescriptorProto>
  | Declared<"message", DescriptorProto>
  | Declared<"field", FieldDescriptorProto>
  | Declared<"extension", FieldDescriptorProto>
  | Declared<"extension range", DescriptorProto_ExtensionRange>
  | Declared<"oneof", OneofDescriptorProto>
  | Declared<"enum", EnumDescriptorProto>
  | Declared<"enum value", EnumValueDescriptorProto>
  | Declared<"service", ServiceDescriptorProto>
  | Declared<"method", MethodDescriptorProto>;

export function qualify(scope: string, name: string): string {
  return scope === "" ? name : `${scope}.${name}`;
}

/** Lists a file and everything in it, parents first. */
export function protoDeclarations(file: FileDescriptorProto): ProtoDeclaration[] {
  const all: ProtoDeclaration[] = [{ kind: "file", proto: file, scope: file.package, path: [] }];

  function addAll(kind: ProtoDeclaration["kind"], protos: readonly object[], scope: string, path: number[]): void {
    for (const [index, proto] of protos.entries()) {
      const declaration = { kind, proto, scope, path: [...path, index] } as ProtoDeclaration;
      all.push(declaration);
      addChildren(declaration);
    }
  }

  function addChildren({ kind, proto, scope, path }: ProtoDeclaration): void {
    if (kind === "message") {
      const inner = qualify(scope, proto.name);
      addAll("field", proto.field, inner, [...path, 2]);
      addAll("message", proto.nestedType, inner, [...path, 3]);
      addAll("enum", proto.enumType, inner, [...path, 4]);
      addAll("extension range", proto.extensionRange, inner, [...path, 5]);
      addAll("extension", proto.extension, inner, [...path, 6]);
      addAll("oneof", proto.oneofDecl, inner, [...path, 8]);
    } else if (kind === "enum") {
      // As in C++, the values are siblings of their enum.
      addAll("enum value", proto.value, scope, [...path, 2]);
    } else if (kind === "service") {
      addAll("method", proto.method, qualify(scope, proto.name), [...path, 2]);
    }
  }

  addAll("message", file.messageType, file.package, [4]);
  addAll("enum", file.enumType, file.package, [5]);
  addAll("service", file.service, file.package, [6]);
  addAll("extension", file.extension, file.package, [7]);
  return all;
}
