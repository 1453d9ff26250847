import { posix } from "node:path";
import type { DescEnum, DescFile, DescMessage } from "@bufbuild/protobuf";
import { stringLiteral } from "../syntax.js";
import { messageModule, type Names, type ProtoType } from "./names.js";

interface Import {
  readonly local: string;
  value: boolean;
}

/** The identifiers of one generated module. It imports what the module refers to, under another name if need be. */
export class ModuleScope {
  readonly #path: string;
  readonly #names: Names;
  readonly #taken: Set<string>;
  /** By module, then by exported name. */
  readonly #imports = new Map<string, Map<string, Import>>();

  /** `path` is spelled as by `messageModule`. */
  constructor(path: string, names: Names, declared: Iterable<string>) {
    this.#path = path;
    this.#names = names;
    this.#taken = new Set(declared);
  }

  type(module: string, name: string): string {
    return this.#use(module, name, false);
  }

  value(module: string, name: string): string {
    return this.#use(module, name, true);
  }

  shape(desc: DescMessage | DescEnum): string {
    return this.type(messageModule(desc.file), this.#names.shape(desc));
  }

  schema(desc: ProtoType | DescFile): string {
    return this.value(messageModule(desc.kind === "file" ? desc : desc.file), this.#names.schema(desc));
  }

  typeOfSchema(desc: DescMessage): string {
    return `typeof ${this.type(messageModule(desc.file), this.#names.schema(desc))}`;
  }

  /** The statements for all that has been referred to. */
  imports(): string[] {
    return [...this.#imports].flatMap(([module, imports]) => {
      const relative = posix.relative(`/${posix.dirname(this.#path)}`, `/${module}`);
      const from = !module.startsWith("./") ? module : relative.startsWith("../") ? relative : `./${relative}`;
      const sorted = [...imports].sort(([a], [b]) => (a < b ? -1 : 1));
      return [false, true].flatMap((value) => {
        const list = sorted
          .filter(([, each]) => each.value === value)
          .map(([name, { local }]) => (local === name ? name : `${name} as ${local}`));
        return list.length === 0
          ? []
          : [`import ${value ? "" : "type "}{ ${list.join(", ")} } from ${stringLiteral(from)};`];
      });
    });
  }

  #use(module: string, name: string, value: boolean): string {
    if (module === this.#path) return name;
    const imports = this.#imports.get(module) ?? new Map<string, Import>();
    this.#imports.set(module, imports);
    const entry = imports.get(name) ?? { local: this.#free(name), value };
    imports.set(name, entry);
    entry.value ||= value;
    return entry.local;
  }

  #free(name: string): string {
    let local = name;
    for (let attempt = 1; this.#taken.has(local); attempt++) local = `${name}$${attempt}`;
    this.#taken.add(local);
    return local;
  }
}
