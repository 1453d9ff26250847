// Runs in a package's folder before `npm pack`: builds, and adds the files that every tarball carries.
import { copyFileSync } from "node:fs";
import { join } from "node:path";
import "./build.js";

for (const file of ["LICENSE", "README.md"]) copyFileSync(join(import.meta.dirname, "..", file), file);
