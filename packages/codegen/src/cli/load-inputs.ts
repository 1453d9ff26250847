import { realpathSync } from "node:fs";
import type { Api } from "../model/api.js";
import { CodegenError, printable } from "../model/codegen-error.js";
import { type InputFile, type ReadContext, readText } from "../model/input-file.js";
import type { ProtoApi } from "../model/proto-api.js";
import { Selection } from "../model/selection.js";
import { type FoundFiles, findFiles } from "./find-files.js";
import { missingTypes } from "./java-problems.js";
import { loadJava } from "./load-java.js";
import { type InputOptions, isRegistryUrl } from "./options.js";
import { readPublished, withoutCredentials } from "./registry-input.js";

export interface LoadedApi {
  readonly java: Api;
  readonly proto: ProtoApi | undefined;
  readonly warnings: readonly string[];
}

/** Reads the inputs into the model. Each reader is loaded only if there is something for it. */
export async function loadInputs(options: InputOptions): Promise<LoadedApi> {
  const { inputs: paths = [], include = [], exclude = [] } = options;
  if (paths.length === 0) throw new CodegenError("no input: name a file, a folder, a jar or a registry URL");
  const found = await findAll(paths.filter((path) => !isRegistryUrl(path)));
  const inputs = found.filter(({ isLibrary }) => !isLibrary);
  const classpath = [...(await findAll(options.classpath)), ...found.filter(({ isLibrary }) => isLibrary)];
  const protos = inputs.flatMap((each) => each.protos);
  const total = [...inputs, ...classpath].reduce((sum, { sources }) => sum + sources.length, protos.length);

  const selection = new Selection(include, exclude);
  const warnings: string[] = [];
  const guessed: InputFile[] = [];
  let done = 0;
  const context: ReadContext = {
    selects: (name) => selection.selects(name),
    warn: (message) => warnings.push(printable(message)),
    text(file) {
      options.onProgress?.(Math.min(done++, total), total);
      return readText(file, options.encoding, () => guessed.push(file));
    },
  };
  let proto: ProtoApi | undefined;
  if (protos.length > 0) {
    const importable = [...(await findAll(options.protoPath)), ...classpath].flatMap((each) => each.protos);
    proto = (await import("../proto/read-protos.js")).readProtos(protos, importable, context);
  }
  // A jar that was built from .proto files has their services twice.
  const stubs = proto?.services.map(({ javaInterface }) => javaInterface) ?? [];
  const published = await readPublished(paths.filter(isRegistryUrl), options, context);
  const javaSelection = new Selection(include, [...exclude, ...stubs.filter((name) => name.includes("."))]);
  const java = await loadJava({ inputs, classpath, published }, javaSelection, context, options.strict ?? false);
  if (guessed.length > 0) {
    const others = guessed.length > 1 ? ` and ${guessed.length - 1} more` : "";
    context.warn(`read ${guessed[0]?.path}${others} as GBK, since it is not UTF-8; --encoding settles this`);
  }
  const hasMessages = proto !== undefined && include.length === 0;
  if (java.services.length === 0 && !proto?.services.length && !hasMessages) {
    const filters = [...include.map((each) => ` --include ${each}`), ...exclude.map((each) => ` --exclude ${each}`)];
    const hint = filters.length > 0 ? ` with${filters.join("")}` : "; a service is an interface with abstract methods";
    const reason = `found no service in ${paths.map(withoutCredentials).join(", ")}${hint}`;
    throw new CodegenError([reason, ...missingTypes(java)].join("\n"));
  }
  for (const pattern of idlePatterns(include, java, proto)) context.warn(`--include ${pattern} selects nothing`);
  return { java, proto, warnings };
}

function idlePatterns(include: readonly string[], java: Api, proto: ProtoApi | undefined): string[] {
  const declarations = [...java.services, ...java.classes.values(), ...java.constants].map((each) => each.declaration);
  const names = [...[...declarations, ...(proto?.services ?? [])].map(({ name }) => name), ...java.protobufServices];
  return include.filter((pattern) => {
    const selection = new Selection([pattern]);
    return !names.some((name) => selection.selects(name));
  });
}

/** A source that several paths lead to is read once. */
async function findAll(paths: readonly string[] = []): Promise<FoundFiles[]> {
  const found: FoundFiles[] = [];
  for (const path of paths) found.push(...(await findFiles(path)));
  if (found.length < 2) return found;
  const seen = new Set<string>();
  const isNew = ({ path }: InputFile): boolean =>
    seen.size < seen.add(path.includes("!/") ? path : realpathSync(path)).size;
  return found.map((each) => ({ ...each, sources: each.sources.filter(isNew) }));
}
