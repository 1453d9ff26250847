import { statSync } from "node:fs";
import { dirname } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { CodegenError } from "../model/codegen-error.js";
import { type Arguments, optionsOf } from "./command.js";
import { isPom, isRegistryUrl } from "./options.js";
import type { Terminal } from "./terminal.js";
import { buildRoot, walk } from "./walk.js";
import { expandWildcards } from "./wildcards.js";

const MIN_INTERVAL_MS = 200;
/** Looking for changes takes at most one part in this many of the time. */
const REST_FACTOR = 20;
const RELEVANT = /\.(?:java|class|proto|jar|hbs|xml|ya?ml|properties)$/i;

/**
 * Runs `build` now and after each change, until `signal` aborts. A failed run is reported, and the watch goes on.
 * It polls: unlike `fs.watch`, that sees a folder that a build deletes and makes again, and works on any mount.
 */
export async function watchInputs(
  args: Arguments,
  build: () => Promise<unknown>,
  terminal: Terminal,
  signal?: AbortSignal,
): Promise<void> {
  const { inputs = [], out } = optionsOf(args);
  if (inputs.length === 0 || out === undefined) throw new CodegenError("--watch needs inputs and --out");
  if (inputs.some(isRegistryUrl)) throw new CodegenError("--watch works with files, not with a registry");
  let built: string | undefined;
  let previous = snapshot(args);
  while (!signal?.aborted) {
    const started = performance.now();
    const current = snapshot(args);
    const rest = Math.max(MIN_INTERVAL_MS, (performance.now() - started) * REST_FACTOR);
    // Two equal looks in a row mean that whoever was writing has finished.
    if (current !== built && current === previous) {
      built = current;
      await build().catch((error) => terminal.error(error));
      terminal.print("Watching for changes");
    }
    previous = current;
    await sleep(rest, undefined, signal && { signal }).catch(() => {});
  }
}

/** Text that changes whenever the options or one of the files that they lead to do. */
function snapshot(args: Arguments): string {
  try {
    const options = optionsOf(args);
    const { inputs = [], classpath = [], protoPath = [], templates = [] } = options;
    const places = [...inputs, ...classpath, ...protoPath, templates]
      .flat()
      .flatMap(expandWildcards)
      .map((place) => (isPom(place) ? (buildRoot(dirname(place), ["pom.xml"]) ?? place) : place));
    const files = places.flatMap((place) => {
      if (!statSync(place).isDirectory()) return [place];
      return walk(place).flatMap((file) => (RELEVANT.test(file.name) ? [file.path] : []));
    });
    const states = files.map((file) => {
      const { size, mtimeMs, ctimeMs } = statSync(file);
      return [file, size, mtimeMs, ctimeMs];
    });
    return JSON.stringify([options, places, states]);
  } catch (error) {
    // The build will meet the same fault, and report it.
    return String(error);
  }
}
