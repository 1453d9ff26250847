import type { DescEnum, DescExtension, DescFile, DescMessage, DescService } from "@bufbuild/protobuf";
import { wktPublicImportPaths } from "@bufbuild/protobuf/codegenv2";
import { nestedTypes } from "@bufbuild/protobuf/reflect";
import { parameterName } from "../../model/naming.js";

export type ProtoType = DescMessage | DescEnum | DescExtension | DescService;

/** Besides JavaScript's reserved words: the names that protoc-gen-es escapes, and then others that would not compile. */
const RESERVED = new Set(
  `bigint boolean number object string Object Partial Uint8Array globalThis
  any as infer intrinsic keyof never readonly symbol undefined unique unknown exports require __esModule`.split(/\s+/),
);

/** The identifiers that protoc-gen-es gives to declarations, so that our files and its files can stand in for each other. */
export class Names {
  readonly #shapes = new Map<DescMessage | DescEnum, string>();
  readonly #schemas = new Map<ProtoType | DescFile, string>();

  /** The type of a message or an enum: `Order_Item`. */
  shape(desc: DescMessage | DescEnum): string {
    this.#nameAll(desc.file);
    return this.#shapes.get(desc) as string;
  }

  /** The constant that holds a descriptor: `Order_ItemSchema`. */
  schema(desc: ProtoType | DescFile): string {
    this.#nameAll(desc.kind === "file" ? desc : desc.file);
    return this.#schemas.get(desc) as string;
  }

  /** All that a file's module declares. */
  declaredIn(file: DescFile): string[] {
    const types = [...nestedTypes(file)];
    return [
      ...[file, ...types].map((desc) => this.schema(desc)),
      ...types.filter(hasShape).map((desc) => this.shape(desc)),
    ];
  }

  #nameAll(file: DescFile): void {
    if (this.#schemas.has(file)) return;
    const taken = new Set<string>();
    const types = [...nestedTypes(file)];
    for (const type of types.filter(hasShape)) this.#shapes.set(type, claim(flatName(type), taken));
    this.#schemas.set(file, claim(`file_${file.name.replace(/\W+/g, "_")}`, taken));
    for (const type of types) this.#schemas.set(type, claim(flatName(type) + (hasShape(type) ? "Schema" : ""), taken));
  }
}

/** Takes the first of `name`, `name$`, `name$1`, ... that is free. */
export function claim(name: string, taken: Set<string>): string {
  let free = name;
  const isReserved = RESERVED.has(name) || parameterName(name) !== name;
  for (let attempt = 0; taken.has(free) || (free === name && isReserved); attempt++) free = `${name}$${attempt || ""}`;
  taken.add(free);
  return free;
}

/** The path of a file's modules below the output folder, up to their `_pb.ts` or `_dubbo.ts`. */
export function moduleStem(file: DescFile): string {
  // `name` has lost its extension only if that is in lower case.
  const stem = file.proto.name.replace(/\.proto$/i, "");
  // These would mean something else in an import's URL, or cannot be in a Windows path.
  return stem.replace(/[\p{Cc}#%?\\:*"<>|]/gu, "_");
}

/** Where a file's descriptors are imported from: a package, or a path below the output folder that starts with `./`. */
export function messageModule(file: DescFile): string {
  const { name } = file.proto;
  return Object.hasOwn(wktPublicImportPaths, name)
    ? (wktPublicImportPaths[name] as string)
    : `./${moduleStem(file)}_pb.js`;
}

function hasShape(type: ProtoType): type is DescMessage | DescEnum {
  return type.kind === "message" || type.kind === "enum";
}

function flatName(type: ProtoType): string {
  return type.kind !== "service" && type.parent ? `${flatName(type.parent)}_${type.name}` : type.name;
}
