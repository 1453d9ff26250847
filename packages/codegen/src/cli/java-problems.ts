import type { ReadSource } from "../java/read-sources.js";
import { type Api, type Slot, slotsOf } from "../model/api.js";
import type { ClassIndex } from "../model/class-index.js";
import type { CodegenError } from "../model/codegen-error.js";
import { isConstraint } from "../model/constraints.js";
import { withoutPackage } from "../model/naming.js";
import type { Selection } from "../model/selection.js";
import type { ServiceUse } from "../model/service-uses.js";

const MAX_DUPLICATES = 20;

/**
 * Warnings about the inputs that could not be read. It throws instead for one that may hold a service, or a subclass
 * of a type that is used.
 */
export function unreadableFiles(
  api: Api,
  index: ClassIndex,
  sources: readonly ReadSource[],
  selection: Selection,
): string[] {
  const broken = new Map(sources.flatMap(({ broken }) => (broken === undefined ? [] : [[broken.error, broken]])));
  const extensible = [...api.classes.values()].filter(({ declared, substitute }) => declared || substitute);
  const parents = new Set(extensible.map(({ declaration }) => withoutPackage(declaration.name).split("$").at(-1)));
  const skipped = new Set<CodegenError>();
  for (const [name, error] of index.unreadable) {
    if (selection.excludes(name)) continue;
    const outline = broken.get(error);
    const mayBeService = (outline?.interfaces.includes(name) ?? true) && selection.selects(name);
    const mayBeSubclass = outline?.parents.some((parent) => parents.has(parent));
    if (mayBeService || mayBeSubclass || api.services.length === 0) throw error;
    skipped.add(error);
  }
  return [...skipped].map(({ message }) => `left out a file that no service uses: ${message.split("\n")[0]}`);
}

export function duplicateClasses(api: Api, sources: readonly ReadSource[]): string[] {
  const declarations = [...api.services, ...api.classes.values()].map(({ declaration }) => declaration);
  const used = new Map(declarations.filter(({ outer }) => outer === undefined).map((each) => [each.name, each]));
  const lines = sources.flatMap(({ file, classes }) =>
    [...classes.keys()].flatMap((name) => {
      const first = used.get(name)?.location.file ?? file;
      return first === file ? [] : [`\n  ${name} is taken from ${first}, not from ${file}`];
    }),
  );
  const rest = lines.length > MAX_DUPLICATES ? `\n  and ${lines.length - MAX_DUPLICATES} more` : "";
  return lines.length === 0
    ? []
    : [`some classes are declared more than once:${lines.slice(0, MAX_DUPLICATES).join("")}${rest}`];
}

export function protobufServices({ protobufServices: names }: Api): string[] {
  if (names.length === 0) return [];
  return [`left out ${names.join(", ")}: a service of protobuf messages is generated from its .proto file`];
}

export function missingTypes({ missing }: Api): string[] {
  if (missing.length === 0) return [];
  const lines = missing.map(({ name, guessed, heirs }) => {
    const guess = guessed ? " (its package is a guess)" : "";
    const loss = heirs.length > 0 ? ` (its methods are missing from ${heirs.map(withoutPackage).join(", ")})` : "";
    return `\n  ${name}${guess}${loss}`;
  });
  const count = missing.length === 1 ? "1 type was" : `${missing.length} types were`;
  return [`${count} not supplied, and so \`unknown\`; add their sources or jars with --classpath:${lines.join("")}`];
}

export function unsuppliedServices(uses: readonly ServiceUse[]): string[] {
  const lines = [...new Map(uses.map(({ name, file }) => [name, `\n  ${name} (${file})`])).values()];
  if (lines.length === 0) return [];
  return [
    `left out the services whose interfaces were not supplied; add their sources or jars with --classpath:${lines.join("")}`,
  ];
}

export function unresolvedConstraints({ services, classes }: Api): string[] {
  const constants = new Set<string>();
  const collect = ({ type }: Slot): void =>
    type.annotations?.filter(isConstraint).forEach(({ unresolved }) => {
      for (const text of unresolved?.values() ?? []) constants.add(text);
    });
  for (const { methods } of services) for (const method of methods) slotsOf(method).forEach(collect);
  for (const { fields } of classes.values()) fields.forEach(collect);
  if (constants.size === 0) return [];
  return [
    `left out the constraints that need ${[...constants].join(", ")}; add their sources or jars with --classpath`,
  ];
}
