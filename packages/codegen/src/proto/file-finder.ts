import { readFileSync, realpathSync, statSync } from "node:fs";
import { posix, resolve, sep } from "node:path";
import type { InputFile } from "../model/input-file.js";

/** A `.proto` source, and where it lies. */
export interface SourceFile {
  readonly input: InputFile;
  /** Absolute, with forward slashes. */
  readonly place: string;
  /** The same for every path that leads to the file. */
  readonly identity: string;
}

/** Where Maven and Gradle keep `.proto` files. */
const BUILD_ROOT = /^(?:.*\/)?src\/\w+\/(?:proto|protobuf|resources)\//;

export function sourceFile(input: InputFile): SourceFile {
  const place = resolve(input.path).replaceAll(sep, "/");
  return { input, place, identity: isFile(place) ? realpathSync(place) : place };
}

/** Finds the sources that imports name, and infers the roots that `-I` did not give. */
export class FileFinder {
  readonly #inputs: ReadonlyMap<string, SourceFile>;
  readonly #importable = new Map<string, InputFile>();
  /** By identity. */
  readonly #declaredNames = new Map<string, string>();
  /** The folders that imports were found below, each with a final slash. */
  readonly #roots = new Set<string>();

  constructor(inputs: readonly SourceFile[], importable: readonly InputFile[]) {
    this.#inputs = new Map(inputs.map((file) => [file.place, file]));
    const baseNames = new Set(inputs.map(({ place }) => posix.basename(place)));
    for (const file of importable) {
      if (this.#importable.has(file.name)) continue;
      this.#importable.set(file.name, file);
      const identity = baseNames.has(posix.basename(file.name)) ? sourceFile(file).identity : undefined;
      if (identity !== undefined && !this.#declaredNames.has(identity)) this.#declaredNames.set(identity, file.name);
    }
  }

  /** Looks on the import path, then below each folder above the importer, then among the inputs. */
  find(name: string, importer: SourceFile | undefined, importerPackage: string): SourceFile[] {
    const declared = this.#importable.get(name);
    if (declared) return [sourceFile(declared)];
    const others = (file: SourceFile | undefined): file is SourceFile => !!file && file.identity !== importer?.identity;
    const nearest =
      importer &&
      this.#above(importer, importerPackage)
        .map((root) => this.#at(root, name))
        .find(others);
    const found = nearest
      ? [nearest]
      : [...this.#inputs.values()].filter(({ place }) => place.endsWith(`/${name}`)).filter(others);
    for (const { place } of found) if (place.endsWith(`/${name}`)) this.#roots.add(place.slice(0, -name.length));
    return found;
  }

  /** The name of an input that nothing imports. It is settled only when all imports have been found. */
  nameOf(file: SourceFile, packageName: string): string {
    const declared = this.#declaredNames.get(file.identity);
    if (declared !== undefined) return declared;
    const root =
      this.#above(file, packageName).find((folder) => this.#roots.has(folder)) ?? packageRoot(file, packageName);
    return root === undefined ? file.input.name.replace(BUILD_ROOT, "") : file.place.slice(root.length);
  }

  /** The likely roots of a file, the likeliest first. */
  #above(file: SourceFile, packageName: string): string[] {
    const folders = [...file.place.matchAll(/\//g)].map(({ index }) => file.place.slice(0, index + 1)).reverse();
    const implied = packageRoot(file, packageName);
    return implied === undefined ? folders : [implied, ...folders];
  }

  #at(root: string, name: string): SourceFile | undefined {
    const place = posix.join(root, name);
    const input = this.#inputs.get(place);
    if (input || !isFile(place)) return input;
    return sourceFile({ path: place, name: posix.basename(name), read: () => readFileSync(place) });
  }
}

/** `api/` for `api/shop/v1/order.proto` in `shop.v1`. A package of one word may match a folder by chance. */
function packageRoot({ place }: SourceFile, packageName: string): string | undefined {
  const folder = posix.dirname(place);
  const tail = packageName.replaceAll(".", "/");
  return packageName.includes(".") && folder.endsWith(`/${tail}`) ? folder.slice(0, -tail.length) : undefined;
}

function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    // Besides a missing file: a path into an archive, one that is too long, or a folder that may not be searched.
    return false;
  }
}
