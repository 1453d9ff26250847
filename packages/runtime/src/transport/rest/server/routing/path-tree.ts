import { unescape as percentDecode } from "node:querystring";
import type { RE2JS } from "re2js";
import type { PathPattern, Step } from "../../wire/path-pattern.js";

/** A value whose pattern fits a path, and what the pattern captured: still percent-encoded, in order. */
export interface PathMatch<T> {
  readonly value: T;
  readonly captures: readonly string[];
}

interface Node<T> {
  readonly values: T[];
  /** Most nodes have none, and a smaller tree stays in the processor's cache. */
  literals: Map<string, Node<T>> | undefined;
  branches: readonly Branch<T>[];
}

/** A step that is no literal. */
interface Test {
  readonly kind: Step["kind"];
  readonly regex: RE2JS | undefined;
  readonly groups: readonly string[];
}

interface Branch<T> {
  readonly test: Test;
  readonly node: Node<T>;
}

const NO_CAPTURES: readonly string[] = [];

export function needsRegex({ steps }: PathPattern): boolean {
  return steps.some(({ kind }) => kind === "pattern" || kind === "multi");
}

/**
 * Finds every pattern that fits a path, at a cost that does not grow with the number of literal routes.
 * Regular expressions run on RE2, whose time is linear in the path, so no path can stall the server.
 */
export class PathTree<T> {
  readonly #root: Node<T> = newNode();
  /** Routes tend to repeat a few steps, such as `{id:\d+}`, and each compiled one is large. */
  readonly #tests = new Map<string, Test>();
  readonly #caseSensitive: boolean;
  readonly #engine: typeof RE2JS | undefined;

  /** `engine` is needed if any pattern `needsRegex`. */
  constructor(caseSensitive: boolean, engine?: typeof RE2JS) {
    this.#caseSensitive = caseSensitive;
    this.#engine = engine;
  }

  /** The values of all patterns that fit the same paths as this one; the caller adds to them. */
  valuesAt(pattern: PathPattern): T[] {
    return pattern.steps.reduce((node, step) => this.#child(node, step), this.#root).values;
  }

  /** `path` starts with a slash. */
  match(path: string): PathMatch<T>[] {
    const matches: PathMatch<T>[] = [];
    this.#visit(this.#root, path, 1, NO_CAPTURES, matches);
    return matches;
  }

  #child(node: Node<T>, step: Step): Node<T> {
    if (step.kind === "literal") {
      const key = this.#key(step.text);
      node.literals ??= new Map();
      const child = node.literals.get(key) ?? newNode();
      node.literals.set(key, child);
      return child;
    }
    const test = this.#testOf(step);
    const branch = node.branches.find((known) => known.test === test) ?? { test, node: newNode<T>() };
    if (!node.branches.includes(branch)) node.branches = [...node.branches, branch];
    return branch.node;
  }

  #testOf({ kind, text, names }: Step): Test {
    const flags = this.#caseSensitive ? 0 : this.#engine?.CASE_INSENSITIVE;
    const test = this.#tests.get(kind + text) ?? {
      kind,
      regex: text === "" ? undefined : this.#engine?.compile(text, flags),
      groups: names.map((_name, index) => `v${index}`),
    };
    this.#tests.set(kind + text, test);
    return test;
  }

  #key(segment: string): string {
    const decoded = segment.includes("%") ? percentDecode(segment) : segment;
    return this.#caseSensitive ? decoded : decoded.toLowerCase();
  }

  /** `start` is where the next segment begins; past the end of the path, none is left. */
  #visit(node: Node<T>, path: string, start: number, captures: readonly string[], matches: PathMatch<T>[]): void {
    const ended = start > path.length;
    if (ended) for (const value of node.values) matches.push({ value, captures });
    const slash = path.indexOf("/", start);
    const end = slash < 0 ? path.length : slash;
    const segment = path.slice(start, end);
    const literal = ended ? undefined : node.literals?.get(this.#key(segment));
    if (literal !== undefined) this.#visit(literal, path, end + 1, captures, matches);
    for (const branch of node.branches) {
      const { kind } = branch.test;
      if (kind !== "tail" && (ended || (kind !== "multi" && segment === ""))) continue;
      const toEnd = kind === "tail" || kind === "multi";
      const captured = capture(branch.test, toEnd ? path.slice(start) : segment);
      if (captured === undefined) continue;
      this.#visit(branch.node, path, (toEnd ? path.length : end) + 1, [...captures, ...captured], matches);
    }
  }
}

function newNode<T>(): Node<T> {
  return { values: [], literals: undefined, branches: [] };
}

function capture({ regex, groups }: Test, text: string): string[] | undefined {
  if (regex === undefined) return [text];
  const matcher = regex.matcher(text);
  return matcher.matches() ? groups.map((group) => matcher.group(group) ?? "") : undefined;
}
