import { statSync } from "node:fs";
import { CodegenError } from "../model/codegen-error.js";
import { diskFile, type InputFile } from "../model/input-file.js";
import { walk } from "./walk.js";
import { expandWildcards } from "./wildcards.js";

/** What a folder, an archive or a single file holds, by the reader that it is for. */
export interface FoundFiles {
  readonly sources: readonly InputFile[];
  readonly classes: readonly InputFile[];
  /** With descriptor sets. */
  readonly protos: readonly InputFile[];
  /** `package-info` and `module-info`, as sources or compiled. */
  readonly packageInfos: readonly InputFile[];
  /** XML, YAML and properties files, where Spring's configuration may be. */
  readonly configs: readonly InputFile[];
  /** A dependency that an archive bundles, which supplies types but no services. */
  readonly isLibrary: boolean;
}

const ARCHIVE = /\.(?:jar|war|zip)$/i;
const DESCRIPTOR_SET = /\.(?:binpb|pb|desc|protoset|fds|bin)$/i;

/** One entry for each file or folder that the path names, and one for each archive in those. */
export async function findFiles(path: string): Promise<FoundFiles[]> {
  const places = expandWildcards(path);
  if (places.length === 0) {
    const hint = path.includes(",") ? "; commas do not separate paths" : "";
    throw new CodegenError(`there is no such file or folder${hint}`, { file: path });
  }
  const found: FoundFiles[] = [];
  for (const place of places) found.push(...(await filesAt(place)));
  return found;
}

async function filesAt(place: string): Promise<FoundFiles[]> {
  if (statSync(place).isDirectory()) {
    const files = walk(place);
    const found = [sortFiles(files)];
    for (const file of files) if (/\.jar$/i.test(file.name)) found.push(...(await unpack(file)));
    return found;
  }
  const file = diskFile(place);
  if (ARCHIVE.test(place)) return unpack(file);
  if (DESCRIPTOR_SET.test(place)) return [{ ...sortFiles([]), protos: [file] }];
  if (/\.(?:java|class|proto)$/i.test(place)) return [sortFiles([file])];
  const hint = /\.gradle(?:\.kts)?$/.test(place) ? "; for a Gradle project, name its folder" : "";
  throw new CodegenError(`this is not a .java, .class or .proto file, a jar, a POM or a descriptor set${hint}`, {
    file: place,
  });
}

async function unpack(archive: InputFile): Promise<FoundFiles[]> {
  const { openArchive } = await import("../java/classfile/archive.js");
  const { files, libraries } = openArchive(archive);
  const jars = new Map<string, InputFile[]>();
  for (const entry of libraries) {
    const jar = entry.path.slice(0, entry.path.lastIndexOf("!/"));
    if (!jars.get(jar)?.push(entry)) jars.set(jar, [entry]);
  }
  return [sortFiles(files), ...[...jars.values()].map((entries) => sortFiles(entries, true))];
}

export function sortFiles(files: readonly InputFile[], isLibrary = false): FoundFiles {
  const isInfo = ({ name }: InputFile): boolean => /(?:^|\/)(?:package|module)-info\.(?:java|class)$/.test(name);
  const wanted = files.filter((file) => !isInfo(file));
  const ending = (pattern: RegExp): InputFile[] => wanted.filter(({ name }) => pattern.test(name));
  return {
    sources: ending(/\.java$/i),
    classes: ending(/\.class$/i),
    protos: ending(/\.proto$/i),
    packageInfos: files.filter(isInfo),
    configs: ending(/\.(?:xml|ya?ml|properties)$/i),
    isLibrary,
  };
}
