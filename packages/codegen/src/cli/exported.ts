import type { ClassIndex } from "../model/class-index.js";
import type { InputFile } from "../model/input-file.js";
import { annotatedUses, type ServiceUse, withoutStub } from "../model/service-uses.js";
import type { GatheredInputs } from "./gather-inputs.js";

/** A reference may have these as its type, and the service's name elsewhere. */
const DUBBO_OWN = /^(?:org\.apache|com\.alibaba)\.dubbo\.(?:rpc\.service\.\w+|metadata\.MetadataService)$|^java\./;

/** Every export and reference that the inputs declare. With `details`, their placeholders and defaults are filled in. */
export async function findUses(
  index: ClassIndex,
  { inputs }: GatheredInputs,
  details: boolean,
  warn: (message: string) => void,
): Promise<ServiceUse[]> {
  const configs = inputs.flatMap((each) => each.configs).filter(({ name }) => !/(?:^|\/)pom\.\w+$/.test(name));
  let uses = annotatedUses(index);
  if (configs.length > 0) {
    const { configured, xmlUses } = await import("../java/spring-config.js");
    uses.push(...xmlUses(configs, warn));
    if (details) uses = configured(uses, configs);
  } else if (details && uses.length > 0) uses = (await import("../java/spring-config.js")).configured(uses, []);
  return uses
    .filter(({ name }) => !DUBBO_OWN.test(name))
    .map((use) => ({ ...use, name: withoutStub(binaryName(use.name, index)) }));
}

/**
 * Whether a run without `--exported` selects by exports all the same. A whole build does if it has any. One module
 * does if it is an application; an API module may hold references too, for its users' convenience.
 */
export function selectsExported(
  { maven, inputs }: GatheredInputs,
  uses: readonly ServiceUse[],
  index: ClassIndex,
): boolean {
  const builds = maven.filter(({ isCoordinate }) => !isCoordinate);
  // The other inputs were named for what they hold.
  if (uses.length === 0 || builds.flatMap(({ own }) => own).length < inputs.length) return false;
  const isApplication =
    uses.some(({ role }) => role === "provider") || !index.inputs.some(({ kind }) => kind === "interface");
  return isApplication || builds.some(({ isWholeBuild }) => isWholeBuild);
}

/** The `.proto` files that declare these Java interfaces. Of several with one, the first counts. */
export function protosDeclaring(
  names: ReadonlySet<string>,
  files: readonly InputFile[],
  outlineOf: (file: InputFile) => ProtoOutline,
): InputFile[] {
  const wanted = new Set(names);
  return files.filter((file) => {
    // A descriptor set was named on its own.
    if (!/\.proto$/i.test(file.name)) return true;
    return outlineOf(file).interfaces.filter((name) => wanted.delete(name)).length > 0;
  });
}

/** The Java names of what a `.proto` file declares, told from its keywords. */
export interface ProtoOutline {
  readonly interfaces: readonly string[];
  readonly messages: readonly string[];
}

export function protoOutline(text: string): ProtoOutline {
  const code = text.replace(/\/\/.*|\/\*[\s\S]*?\*\//g, "");
  const prefix =
    (/\bjava_package\s*=\s*["']([\w.]+)/.exec(code) ?? /\bpackage\s+([\w.]+)/.exec(code))?.[1]?.concat(".") ?? "";
  const named = (pattern: RegExp): string[] => [...code.matchAll(pattern)].map(([, name]) => prefix + name);
  return { interfaces: named(/\bservice\s+(\w+)\s*\{/g), messages: named(/\bmessage\s+(\w+)\s*\{/g) };
}

/** XML may write a nested interface with a dot. */
function binaryName(name: string, index: ClassIndex): string {
  const nested = name.replace(/(?<=\.\p{Lu}\w*)\./gu, "$");
  return !index.has(name) && index.has(nested) ? nested : name;
}
