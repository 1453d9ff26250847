import { CodegenError } from "../../model/codegen-error.js";
import type { InputFile } from "../../model/input-file.js";
import type { ClassLibrary, JavaClass } from "../../model/java-class.js";
import { readClassFile, readClassName } from "./class-file.js";
import { isIdentifier } from "./signature.js";

/** Anonymous and local classes, Kotlin's and Scala's lambdas, `package-info` and `module-info`. */
const NOT_A_MEMBER = /(?:\$\d|\$\$|-)[^/]*$/;

/** Indexes class files by name, reading few of them. Of two classes with one name, the first counts. */
export function readClassFiles(files: readonly InputFile[]): ClassLibrary {
  const library = new Map<string, () => JavaClass>();
  const nameOf = createNamer();
  for (const file of files) {
    const path = file.path.replaceAll("\\", "/").replace(/\.class$/i, "");
    if (NOT_A_MEMBER.test(path)) continue;
    const parts = nameOf(file, path).split("/");
    const name = parts.join(".");
    if (library.has(name) || !parts.every(isIdentifier)) continue;
    let parsed: JavaClass | undefined;
    library.set(name, () => {
      parsed ??= readClassFile(file);
      if (parsed.name === name) return parsed;
      throw new CodegenError(`it holds ${parsed.name}, but its path says ${name}`, { file: file.path });
    });
  }
  return library;
}

/**
 * A folder or an archive need not start at the root of the packages. The name inside one class shows where the root is,
 * and that serves for the files that follow it in the same top-level package.
 */
function createNamer(): (file: InputFile, path: string) => string {
  let known: { root: string; tree: string } | undefined;
  return (file, path) => {
    if (known && path.startsWith(known.tree)) return path.slice(known.root.length);
    let name: string;
    try {
      name = readClassName(file);
    } catch (error) {
      if (!(error instanceof CodegenError)) throw error;
      // The fault is reported if the class turns out to be needed.
      return file.name.replace(/\.class$/i, "");
    }
    if (name.includes("/") && `/${path}`.endsWith(`/${name}`)) {
      const root = path.slice(0, -name.length);
      known = { root, tree: root + name.slice(0, name.indexOf("/") + 1) };
    }
    return name;
  };
}
