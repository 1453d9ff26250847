/**
 * `--include` and `--exclude`. In a pattern `*` stands for any text and `?` for one character. A pattern is matched
 * against the full name and the name without its package, and one that names a package matches all below it.
 */
export class Selection {
  readonly #include: readonly string[];
  readonly #included: readonly RegExp[];
  readonly #excluded: readonly RegExp[];
  readonly #exported: ReadonlySet<string> | undefined;

  /** With `exported`, the patterns choose among those, and an exact name adds to them. */
  constructor(include: readonly string[] = [], exclude: readonly string[] = [], exported?: Iterable<string>) {
    this.#exported = exported && new Set([...exported].map(dotted));
    this.#include = include.map(dotted);
    this.#included = this.#include.map(wildcardPattern);
    this.#excluded = exclude.map(dotted).map(wildcardPattern);
  }

  selects(name: string): boolean {
    if (this.#exported?.has(dotted(name)) === false) return this.names(name);
    return (this.#included.length === 0 || matches(this.#included, name)) && !this.excludes(name);
  }

  excludes(name: string): boolean {
    return matches(this.#excluded, name);
  }

  /** Whether a pattern of `--include` matches. */
  includes(name: string): boolean {
    return matches(this.#included, name);
  }

  /** Whether this very class is asked for: `--include` has it without a wildcard, or it is exported and selected. */
  names(name: string): boolean {
    if (this.#exported?.has(dotted(name))) return this.selects(name);
    if (this.#include.length === 0) return false;
    return spellings(name).some((spelling) => this.#include.includes(spelling)) && !this.excludes(name);
  }
}

function dotted(name: string): string {
  return name.replaceAll("$", ".");
}

function spellings(name: string): string[] {
  return [dotted(name), dotted(name.slice(name.lastIndexOf(".") + 1))];
}

function matches(patterns: readonly RegExp[], name: string): boolean {
  if (patterns.length === 0) return false;
  const segments = name.split(".").slice(0, -1);
  const packages = segments.map((_, index) => segments.slice(0, index + 1).join("."));
  return patterns.some(
    (pattern) =>
      spellings(name).some((spelling) => pattern.test(spelling)) ||
      (!pattern.source.includes("*") && packages.some((each) => pattern.test(each))),
  );
}

/** `*` stands for any text, and `?` for one character. */
export function wildcardPattern(pattern: string): RegExp {
  const escaped = pattern.replace(/[\\^$.+()[\]{}|/]/g, "\\$&");
  return new RegExp(`^${escaped.replaceAll("?", ".").replace(/\*+/g, ".*")}$`, "u");
}
