import { readFileSync } from "node:fs";
import { basename, join, relative } from "node:path";
import { build } from "rolldown";

/**
 * Joins a package's modules into few files, because Node.js takes longer to find and link a module than to compile it.
 * What the source imports on demand stays in chunks of its own, and other packages stay outside.
 */
export async function bundle(folder) {
  const source = join(folder, "src");
  const { exports } = JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
  const entries = Object.values(exports).flatMap(({ types }) => (types ? basename(types, ".d.ts") : []));
  await build({
    cwd: source,
    input: entries.map((name) => `./${name}.ts`),
    platform: "node",
    external: (id) => /^[@a-z]\w/.test(id),
    output: {
      dir: join(folder, "dist"),
      // Every app imports these two, so all that they need is one file.
      codeSplitting: { groups: [{ name: "main", test: /src[\\/](?:index|codegen-v1)\.ts$/ }] },
      chunkFileNames({ name, facadeModuleId }) {
        const path = facadeModuleId ? relative(source, facadeModuleId).replace(/\.ts$/, "") : name;
        return `chunks/${path.replace(/[\\/]/g, "-")}.js`;
      },
    },
  });
}
