import { unescape as percentDecode } from "node:querystring";
import type { RE2JS } from "re2js";
import type { PathPattern, Step } from "./path-pattern.js";

/** A value whose pattern fits a path, and what the pattern captured: still percent-encoded, in order. */
export interface PathMatch<T> {
  readonly value: T;
  readonly captures: readonly string[];
}

interface Node<T> {
  readonly values: T[];
  readonly literals: Map<string, Node<T>>;
  readonly branches: Branch<T>[];
}

interface Branch<T> {
  readonly step: Step;
  readonly regex: RE2JS | undefined;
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
      const child = node.literals.get(key) ?? newNode();
      node.literals.set(key, child);
      return child;
    }
    const known = node.branches.find((branch) => branch.step.kind === step.kind && branch.step.text === step.text);
    if (known !== undefined) return known.node;
    const flags = this.#caseSensitive ? 0 : this.#engine?.CASE_INSENSITIVE;
    const branch = {
      step,
      regex: step.text === "" ? undefined : this.#engine?.compile(step.text, flags),
      node: newNode<T>(),
    };
    node.branches.push(branch);
    return branch.node;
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
    const literal = ended ? undefined : node.literals.get(this.#key(segment));
    if (literal !== undefined) this.#visit(literal, path, end + 1, captures, matches);
    for (const branch of node.branches) {
      const { kind } = branch.step;
      if (kind !== "tail" && (ended || (kind !== "multi" && segment === ""))) continue;
      const toEnd = kind === "tail" || kind === "multi";
      const captured = capture(branch, toEnd ? path.slice(start) : segment);
      if (captured === undefined) continue;
      this.#visit(branch.node, path, (toEnd ? path.length : end) + 1, [...captures, ...captured], matches);
    }
  }
}

function newNode<T>(): Node<T> {
  return { values: [], literals: new Map(), branches: [] };
}

function capture({ step, regex }: Branch<unknown>, text: string): string[] | undefined {
  if (regex === undefined) return [text];
  const matcher = regex.matcher(text);
  return matcher.matches() ? step.names.map((_name, index) => matcher.group(`v${index}`) ?? "") : undefined;
}
