/** Words that cannot name a parameter or a constant in a module. */
const RESERVED_VALUES = `arguments await break case catch class const continue debugger default delete do else enum eval
  export extends false finally for function if implements import in instanceof interface let new null package private
  protected public return static super switch this throw true try typeof var void while with yield`;

/** Words that cannot name a type, and names that compiled modules rely on. */
const RESERVED_TYPES = `any as asserts bigint boolean infer intrinsic is keyof never number object of out readonly string
  symbol type undefined unique unknown exports globalThis Object require __esModule`;

const RESERVED_PARAMETERS: ReadonlySet<string> = new Set(RESERVED_VALUES.split(/\s+/));
const RESERVED_DECLARATIONS: ReadonlySet<string> = new Set(`${RESERVED_VALUES} ${RESERVED_TYPES}`.split(/\s+/));

export function packageOf(className: string): string {
  return className.slice(0, Math.max(0, className.lastIndexOf(".")));
}

/** `Order$Item` for `com.acme.Order$Item`. */
export function withoutPackage(className: string): string {
  return className.slice(className.lastIndexOf(".") + 1);
}

export function capitalize(word: string): string {
  return word.charAt(0).toUpperCase() + word.slice(1);
}

/** Appends `_` until the name is free. */
export function unusedName(name: string, isTaken: (name: string) => boolean): string {
  return isTaken(name) ? unusedName(`${name}_`, isTaken) : name;
}

/** Replaces what Java or a class file allows in a name and TypeScript does not. */
export function identifier(name: string): string {
  if (/^[A-Za-z_$][\w$]*$/.test(name)) return name;
  return name.replace(/[^\p{ID_Continue}$]/gu, "_").replace(/^(?![\p{ID_Start}$_])/u, "_");
}

export function parameterName(name: string): string {
  return unusedName(identifier(name), (candidate) => RESERVED_PARAMETERS.has(candidate));
}

/** A name for a type, a class or a constant. */
export function declarationName(name: string): string {
  return unusedName(identifier(name), (candidate) => RESERVED_DECLARATIONS.has(candidate));
}

/** Names that belong together. */
export interface Claim {
  readonly package: string;
  readonly names: readonly string[];
}

/**
 * Finds for each claim the prefix that makes its names unique: none, else as many of its package's last segments as
 * it takes (`V1User`, `V2User`), else underscores. The resulting names are added to `taken`.
 */
export function claimNames(claims: readonly Claim[], taken: Set<string>): string[] {
  const states = claims.map((claim) => ({ claim, prefix: "", segments: claim.package.split(".").filter(Boolean) }));
  for (let changed = true; changed; ) {
    const packages = new Map<string, Set<string>>();
    for (const { claim, prefix } of states) {
      for (const name of claim.names) {
        packages.set(prefix + name, (packages.get(prefix + name) ?? new Set<string>()).add(claim.package));
      }
    }
    const clashes = (name: string): boolean => taken.has(name) || (packages.get(name)?.size ?? 0) > 1;
    const clashing = states.filter(
      ({ claim, prefix, segments }) => segments.length > 0 && claim.names.some((name) => clashes(prefix + name)),
    );
    for (const state of clashing) state.prefix = capitalize(identifier(state.segments.pop() ?? "")) + state.prefix;
    changed = clashing.length > 0;
  }
  return states.map(({ claim, prefix }) => {
    const free = unusedName(prefix, (candidate) => claim.names.some((name) => taken.has(candidate + name)));
    for (const name of claim.names) taken.add(free + name);
    return free;
  });
}

/** An order that does not depend on the locale. */
export function byName(a: { readonly name: string }, b: { readonly name: string }): number {
  return a.name < b.name ? -1 : a.name > b.name ? 1 : 0;
}
