/**
 * `--include` and `--exclude`. In a pattern `*` stands for any text and `?` for one character. A pattern is matched
 * against the full name and the name without its package, and one that names a package matches all below it.
 */
export class Selection {
  readonly #include: readonly string[];
  readonly #included: readonly RegExp[];
  readonly #excluded: readonly RegExp[];

  constructor(include: readonly string[] = [], exclude: readonly string[] = []) {
    this.#include = include.map(dotted);
    this.#included = this.#include.map(wildcardPattern);
    this.#excluded = exclude.map(dotted).map(wildcardPattern);
  }

  selects(name: string): boolean {
    return (this.#included.length === 0 || matches(this.#included, name)) && !this.excludes(name);
  }

  excludes(name: string): boolean {
    return matches(this.#excluded, name);
  }

  /** Whether `--include` has this very class, without a wildcard. */
  names(name: string): boolean {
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
