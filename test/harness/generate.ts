import { join } from "node:path";
import type { GenerateOptions } from "../../packages/codegen/src/index.js";
import { buildOnce, digestOf, filesIn } from "./build-cache.js";

const ROOT = join(import.meta.dirname, "..", "..");

/** Runs the generator from its sources on some folders, unless neither it nor they have changed. */
export async function generate(inputs: string[], out: string, options: Partial<GenerateOptions> = {}): Promise<void> {
  const generator = ["packages/codegen/src", "templates"].flatMap((folder) => filesIn(join(ROOT, folder)));
  const files = [...generator, join(ROOT, "package-lock.json"), ...inputs.flatMap(filesIn)];
  await buildOnce(out, digestOf(files, JSON.stringify(options)), async () => {
    const codegen = await import("../../packages/codegen/src/index.js");
    await codegen.generate({ inputs, out, runtime: "@dubbo-ts/runtime", ...options });
  });
}
