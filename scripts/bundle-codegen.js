import { isAbsolute, join } from "node:path";
import { rolldown } from "rolldown";

/**
 * Joins the generator's hundred modules into a few, which spares each run the time to find and link them. Its
 * libraries stay outside. The code that reads the templates and the grammar expects to be one folder below `dist`.
 */
export async function bundleCodegen(folder) {
  const build = await rolldown({
    cwd: join(folder, "src"),
    input: ["./bin.ts", "./index.ts"],
    platform: "node",
    external: (id) => !id.startsWith(".") && !isAbsolute(id),
  });
  await build.write({ dir: join(folder, "dist"), format: "esm", chunkFileNames: "chunks/[name].js" });
  await build.close();
}
