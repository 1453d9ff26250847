import { type Api, slotsOf } from "../model/api.js";
import { parentsOf } from "../model/class-index.js";
import { CodegenError, printable } from "../model/codegen-error.js";
import { warnOfLostRoutes } from "../model/http/java-routes.js";
import { type InputFile, type ReadContext, readText } from "../model/input-file.js";
import { erasureOf, type JavaType, partsOfType } from "../model/java-type.js";
import { MissingImportsError } from "../model/missing-imports-error.js";
import type { ProtoApi } from "../model/proto-api.js";
import { Selection } from "../model/selection.js";
import { adviceOnInternals, adviceOnMissingTypes } from "./better-command.js";
import { type GatheredInputs, gatherInputs } from "./gather-inputs.js";
import {
  duplicateClasses,
  missingTypes,
  protobufServices,
  unreadableFiles,
  unresolvedConstraints,
  unsuppliedServices,
} from "./java-problems.js";
import { type InputOptions, isRegistryUrl } from "./options.js";
import { type Reading, readApi } from "./read-api.js";
import { readPublished, withoutCredentials } from "./registry-input.js";

export interface LoadedApi {
  readonly java: Api;
  readonly proto: ProtoApi | undefined;
  readonly warnings: readonly string[];
}

const MAX_MAVEN_PROBLEMS = 5;

/** Reads the inputs into the model. Each reader is loaded only if there is something for it. */
export async function loadInputs(options: InputOptions): Promise<LoadedApi> {
  const { inputs: paths = [], include = [], exclude = [] } = options;
  if (paths.length === 0) {
    throw new CodegenError("no input: name a file, a folder, a jar, a pom.xml, a Maven coordinate or a registry URL");
  }
  const warnings = new Set<string>();
  const warn = (message: string): void => void warnings.add(printable(message));
  const gathered = await gatherInputs(options, warn);
  const entries = [...gathered.inputs, ...gathered.classpath()];
  const total =
    entries.flatMap(({ sources }) => sources).length + gathered.inputs.flatMap(({ protos }) => protos).length;

  const selection = new Selection(include, exclude);
  const guessed = new Set<InputFile>();
  let done = 0;
  const context: ReadContext = {
    selects: (name) => selection.selects(name),
    warn,
    text(file) {
      options.onProgress?.(Math.min(done++, total - 1), total);
      return readText(file, options.encoding, () => guessed.add(file));
    },
  };
  const published = await readPublished(paths.filter(isRegistryUrl), options, context);
  const reading = await readWithDependencies(gathered, () => readApi(gathered, published, options, context));
  const { java, proto } = reading;
  report(reading, gathered, options, warn);
  if (guessed.size > 0) {
    const others = guessed.size > 1 ? ` and ${guessed.size - 1} more` : "";
    warn(`read ${[...guessed][0]?.path}${others} as GBK, since it is not UTF-8; --encoding settles this`);
  }
  for (const pattern of idlePatterns(include, java, proto)) warn(`--include ${pattern} selects nothing`);
  for (const key of reading.unusedRenames) warn(`--rename ${key} matches no Java type or method that is generated`);
  return { java, proto, warnings: [...warnings] };
}

/** Reads the API, and again each time that Maven has supplied something that it lacked. */
async function readWithDependencies({ allMaven }: GatheredInputs, read: () => Promise<Reading>): Promise<Reading> {
  const any = async (ask: (files: (typeof allMaven)[number]) => Promise<boolean>): Promise<boolean> => {
    let found = false;
    for (const files of allMaven) if (await ask(files)) found = true;
    return found;
  };
  for (;;) {
    let reading: Reading;
    try {
      reading = await read();
    } catch (error) {
      if (!(error instanceof MissingImportsError) || allMaven.length === 0) throw error;
      if (await any((files) => files.complete([error.location?.file ?? ""]))) continue;
      error.message = [error.message, ...mavenProblems(allMaven)].join("\n");
      throw error;
    }
    if (allMaven.length === 0) return reading;
    const { services, classes } = reading.java;
    const owners = services.flatMap(({ methods }) => methods.map(({ owner }) => owner));
    const used = [...owners, ...[...services, ...classes.values()].map(({ declaration }) => declaration)];
    const needy = filesInNeed(reading);
    if (await any((files) => files.complete(needy))) continue;
    if (!(await any((files) => files.document(used.map(({ location }) => location.file))))) return reading;
  }
}

/** The files that mention a class or a constant that was not supplied. */
function filesInNeed({ java, index, unsupplied, uses, isExported }: Reading): string[] {
  const missing = new Set(java.missing.map(({ name }) => name));
  const isLacking = (type: JavaType): boolean =>
    partsOfType(type).some(
      (part) => missing.has(erasureOf(part)) || part.annotations?.some(({ unresolved }) => unresolved),
    );
  const services = java.services.filter(({ methods }) =>
    methods.some(
      (each) => slotsOf(each).some(({ type }) => isLacking(type)) || each.throws.some((name) => missing.has(name)),
    ),
  );
  const classes = [...java.classes.values()].filter(({ declaration, fields }) =>
    [...parentsOf(declaration), ...fields.map(({ type }) => type)].some(isLacking),
  );
  const heirs = java.missing.flatMap(({ heirs }) => heirs.flatMap((name) => index.get(name) ?? []));
  const declarations = [...heirs, ...[...services, ...classes].map(({ declaration }) => declaration)];
  const vague = uses.filter(
    ({ version, group }) => isExported && [version, group].some((each) => each?.startsWith("<")),
  );
  return [...declarations.map(({ location }) => location.file), ...[...unsupplied, ...vague].map(({ file }) => file)];
}

/** Warns of what is wrong with the part of the inputs that is used, and throws if that leaves nothing to generate. */
function report(
  reading: Reading,
  gathered: GatheredInputs,
  options: InputOptions,
  warn: (message: string) => void,
): void {
  const { java, proto, index, sources, selection } = reading;
  const unreadable = unreadableFiles(java, index, sources, selection);
  const lacks = [
    ...missingTypes(java).map((text) => text + adviceOnMissingTypes(java, gathered, options)),
    ...unsuppliedServices(reading.unsupplied),
  ];
  const gaps = [...lacks, ...unresolvedConstraints(java)];
  const problems = mavenProblems(gathered.allMaven);
  // A checkout is of use without its libraries. A published API that lacks its own dependencies is not.
  const isBroken = lacks.length > 0 && gathered.maven.some((each) => each.isCoordinate && each.problems.length > 0);
  if ((options.strict && gaps.length > 0) || isBroken) throw new CodegenError([...problems, ...gaps].join("\n"));
  const hasMessages = proto !== undefined && !options.include?.length && !reading.isExported;
  if (java.services.length === 0 && !proto?.services.length && !hasMessages) {
    throw new CodegenError([noService(reading, options), ...lacks, ...problems].join("\n"));
  }
  const others = [...duplicateClasses(java, sources), ...protobufServices(java), ...problems, ...gaps];
  for (const warning of [...unreadable, ...others, ...adviceOnInternals(reading, options)]) warn(warning);
  warnOfLostRoutes(java, warn);
}

function noService({ java, uses, isExported }: Reading, { inputs, include = [], exclude = [] }: InputOptions): string {
  const start = `found no service in ${inputs.map(withoutCredentials).join(", ")}`;
  const filters = [...include.map((each) => ` --include ${each}`), ...exclude.map((each) => ` --exclude ${each}`)];
  if (isExported && uses.length === 0)
    return `${start} that Dubbo's annotations or Spring XML name; leave out --exported`;
  if (filters.length > 0) return `${start} with${filters.join("")}`;
  if (java.persistence.length > 0) return `${start}, but only persistence interfaces; --include brings them back`;
  return `${start}; a service is an interface with abstract methods`;
}

function mavenProblems(maven: GatheredInputs["allMaven"]): string[] {
  const all = [...new Set(maven.flatMap(({ problems }) => problems))];
  const rest = all.slice(MAX_MAVEN_PROBLEMS).map((problem) => /[\w.-]+:[\w.-]+(?::[^\s:]+)*/.exec(problem)?.[0]);
  return [
    ...all.slice(0, MAX_MAVEN_PROBLEMS),
    ...(rest.length > 0 ? [`could not get ${rest.length} more: ${rest.join(", ")}`] : []),
  ];
}

function idlePatterns(include: readonly string[], java: Api, proto: ProtoApi | undefined): string[] {
  const declarations = [...java.services, ...java.classes.values(), ...java.constants].map((each) => each.declaration);
  const names = [...[...declarations, ...(proto?.services ?? [])].map(({ name }) => name), ...java.protobufServices];
  return include.filter((pattern) => {
    const selection = new Selection([pattern]);
    return !names.some((name) => selection.selects(name));
  });
}
