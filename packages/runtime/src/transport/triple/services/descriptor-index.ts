import { createRegistry, type DescExtension, type DescFile, type DescService, type Registry } from "@bufbuild/protobuf";

/** The `.proto` files of some services, with all that they import. */
export class DescriptorIndex {
  readonly services: readonly string[];
  readonly #files: ReadonlyMap<string, DescFile>;
  readonly #registry: Registry;

  constructor(services: readonly DescService[]) {
    const files = withImports(services.map(({ file }) => file));
    this.services = [...new Set(services.map(({ typeName }) => typeName))];
    this.#files = new Map(files.map((file) => [file.proto.name, file]));
    this.#registry = createRegistry(...files);
  }

  fileNamed(name: string): DescFile | undefined {
    return this.#files.get(name);
  }

  /** A symbol may also be a method, a field or an enum's value. */
  fileWithSymbol(symbol: string): DescFile | undefined {
    const found = this.#registry.get(symbol);
    if (found !== undefined) return found.file;
    const dot = symbol.lastIndexOf(".");
    const parent = this.#registry.get(symbol.slice(0, Math.max(dot, 0)));
    if (parent === undefined || parent.kind === "extension") return undefined;
    const members: readonly { readonly name: string }[] =
      parent.kind === "service"
        ? parent.methods
        : parent.kind === "enum"
          ? parent.values
          : [...parent.fields, ...parent.oneofs];
    return members.some(({ name }) => name === symbol.slice(dot + 1)) ? parent.file : undefined;
  }

  /** Undefined if the message is not known. */
  extensionsOf(typeName: string): DescExtension[] | undefined {
    if (this.#registry.getMessage(typeName) === undefined) return undefined;
    return [...this.#registry].filter(
      (type): type is DescExtension => type.kind === "extension" && type.extendee.typeName === typeName,
    );
  }
}

/** The files themselves come first. */
export function withImports(files: readonly DescFile[]): DescFile[] {
  const all = new Set(files);
  for (const file of all) for (const imported of file.dependencies) all.add(imported);
  return [...all];
}
