// Writes the committed code that is generated from the schemas in this folder.
import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { FOLDERS, generateFolder, ROOT } from "./modules.js";

for (const folder of Object.keys(FOLDERS)) {
  const modules = generateFolder(folder);
  rmSync(join(ROOT, folder), { recursive: true, force: true });
  for (const [path, code] of modules) {
    const file = join(ROOT, folder, path);
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, code);
  }
}
