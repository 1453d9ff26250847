import { realpathSync } from "node:fs";
import type { InputFile } from "../model/input-file.js";
import { type FoundFiles, findFiles } from "./find-files.js";
import type { MavenFiles } from "./maven-inputs.js";
import { type InputOptions, isCoordinate, isPom, isRegistryUrl } from "./options.js";
import { expandWildcards } from "./wildcards.js";

/** The files of a run. */
export interface GatheredInputs {
  readonly inputs: readonly FoundFiles[];
  /** The POMs and coordinates among the inputs. */
  readonly maven: readonly MavenFiles[];
  /** Those, and the ones on the class path. */
  readonly allMaven: readonly MavenFiles[];
  /** As it is now: what Maven supplies may grow. */
  classpath(): FoundFiles[];
}

export async function gatherInputs(options: InputOptions, warn: (message: string) => void): Promise<GatheredInputs> {
  async function gather(paths: readonly string[]): Promise<{ found: FoundFiles[]; maven: MavenFiles[] }> {
    const found: FoundFiles[] = [];
    const maven: MavenFiles[] = [];
    for (const path of paths) {
      const places = isCoordinate(path) ? [path] : isPom(path) ? expandWildcards(path) : [];
      if (places.length === 0) found.push(...(await findFiles(path)));
      for (const place of places) {
        const files = await (await import("./maven-inputs.js")).MavenFiles.open(place, { ...options, warn });
        maven.push(files);
        found.push(...files.own);
      }
    }
    return { found: withoutRepeats(found), maven };
  }
  const given = await gather(options.inputs.filter((path) => !isRegistryUrl(path)));
  const extra = await gather(options.classpath ?? []);
  const allMaven = [...given.maven, ...extra.maven];
  for (const name of ["repository", "settings"] as const) {
    if (allMaven.length === 0 && options[name]?.length)
      warn(`--${name} has no effect, as no input is a POM or a coordinate`);
  }
  return {
    inputs: given.found.filter(({ isLibrary }) => !isLibrary),
    maven: given.maven,
    allMaven,
    classpath: () => [
      ...extra.found,
      ...given.found.filter(({ isLibrary }) => isLibrary),
      ...allMaven.flatMap(({ classpath }) => classpath),
    ],
  };
}

/** A source that several paths lead to is read once. */
function withoutRepeats(found: FoundFiles[]): FoundFiles[] {
  if (found.length < 2) return found;
  const seen = new Set<string>();
  const isNew = ({ path }: InputFile): boolean =>
    seen.size < seen.add(path.includes("!/") ? path : realpathSync.native(path)).size;
  return found.map((each) => ({ ...each, sources: each.sources.filter(isNew) }));
}
