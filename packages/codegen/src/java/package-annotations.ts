import type { InputFile, ReadContext } from "../model/input-file.js";
import type { JavaClass } from "../model/java-class.js";
import { packageOf, withoutPackage } from "../model/naming.js";
import { once } from "../model/once.js";
import { readInfoFile } from "./classfile/class-file.js";
import { COMMENT_OR_LITERAL } from "./source-text.js";

/**
 * Gives the simple names of the annotations on a class's package, then on its module. A `package-info` counts for the
 * classes in its folder, and a `module-info` for those below it. Each is read when it is first needed.
 */
export function packageAnnotations(
  infos: readonly InputFile[],
  context: Pick<ReadContext, "text">,
): (declaration: JavaClass) => string[] {
  const place = (path: string): string => path.replaceAll("\\", "/").replace(/[^/]*$/, "");
  const byFolder = new Map(infos.map((file) => [place(file.path) + /(\w+)-info\.\w+$/.exec(file.name)?.[1], file]));
  const known = new Map<InputFile, string[]>();
  const read = (file: InputFile | undefined): string[] => {
    if (file === undefined) return [];
    return once(known, file, () => {
      if (file.name.endsWith(".class")) return readInfoFile(file).annotations.map(({ name }) => withoutPackage(name));
      const code = context.text(file).replace(COMMENT_OR_LITERAL, " ");
      return [...code.matchAll(/@\s*([\w.]+)/g)].map(([, name = ""]) => withoutPackage(name));
    });
  };
  return ({ name, location }) => {
    const folder = place(location.file);
    const root = folder.slice(0, Math.max(0, folder.length - packageOf(name).length - 1));
    return [...read(byFolder.get(`${folder}package`)), ...read(byFolder.get(`${root}module`))];
  };
}
