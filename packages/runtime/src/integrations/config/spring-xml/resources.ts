import { readdirSync, statSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";

/** How far above a file the root of its class path is looked for, as from `META-INF/spring/dubbo/`. */
const MAX_LEVELS = 4;

/**
 * The local files that a Spring location means to the file `from`. `classpath:` is the nearest folder above it that has
 * such a file. `*` works in a file's name. A URL means none, since nothing is fetched.
 */
export function findResources(location: string, from: string): string[] {
  const [, scheme = "", path = ""] = /^(?:([a-z]{2,}\*?):)?(.*)$/is.exec(location.trim()) ?? [];
  if (scheme === "file") return matching(resolve(path.replace(/^\/\/(?=\/)/, "")));
  if (!/^(?:classpath\*?)?$/.test(scheme)) return [];
  let folder = dirname(resolve(from));
  for (let level = 0; level <= MAX_LEVELS; level++, folder = dirname(folder)) {
    const found = matching(join(folder, path));
    if (found.length > 0) return found;
    if (/^(?:resources|classes)$/.test(basename(folder))) break;
  }
  return [];
}

function matching(path: string): string[] {
  const [folder, name] = [dirname(path), basename(path)];
  const pattern = new RegExp(`^${name.replace(/[^\w*]/g, "\\$&").replace(/\*+/g, ".*")}$`);
  try {
    const names = name.includes("*") ? readdirSync(folder).filter((each) => pattern.test(each)) : [name];
    return names
      .sort()
      .map((each) => join(folder, each))
      .filter((file) => statSync(file).isFile());
  } catch {
    return [];
  }
}
