/** Dubbo's path patterns: `?`, `*`, `**`, `{name}`, `{name:regex}` and `{*rest}`. */

export type Token =
  | { readonly kind: "literal"; readonly text: string }
  | { readonly kind: "wildcard"; readonly text: string }
  /** `rest` is `{*name}`. */
  | { readonly kind: "variable"; readonly name: string; readonly regex: string | undefined; readonly rest: boolean };

/** One step through a path. `pattern` covers one segment; `multi` and `tail` cover all that remain. */
export interface Step {
  readonly kind: "literal" | "variable" | "pattern" | "multi" | "tail";
  /** A literal's text, or a regular expression with the groups `v0`, `v1` and so on. */
  readonly text: string;
  /** What the step captures, in order. An unnamed wildcard has the empty name. */
  readonly names: readonly string[];
}

export interface PathPattern {
  readonly source: string;
  /** The tokens of each segment. A trailing slash leaves an empty last one. */
  readonly segments: readonly (readonly Token[])[];
  readonly steps: readonly Step[];
  /** The names of all steps, in order. */
  readonly variables: readonly string[];
}

/** Java's `PathSegment.Type` scores: the lower one is the more specific. */
const SCORES: Readonly<Record<Step["kind"], number>> = {
  literal: 1,
  variable: 10,
  pattern: 100,
  multi: 200,
  tail: 10_000,
};

/** Throws an Error that says what is wrong with the pattern. */
export function parsePattern(path: string): PathPattern {
  const source = path.startsWith("/") ? path : `/${path}`;
  const segments = tokenize(source.replace(/(?:\/\*\*)+(?=\/|$)/g, "/**"));
  const names = segments.flat().flatMap((token) => (token.kind === "variable" ? [token.name] : []));
  const repeated = names.find((name, index) => names.indexOf(name) !== index);
  if (repeated !== undefined) throw new Error(`{${repeated}} appears twice in ${source}`);
  const steps: Step[] = [];
  for (const [index, tokens] of segments.entries()) {
    const step = simpleStep(tokens, index === segments.length - 1);
    const spans = step === undefined && tokens.some(spansSegments);
    steps.push(step ?? (spans ? regexStep("multi", segments.slice(index)) : regexStep("pattern", [tokens])));
    if (spans) break;
  }
  return { source, segments, steps, variables: steps.flatMap((step) => step.names) };
}

/** Negative if `a` is the more specific. */
export function comparePatterns(a: PathPattern, b: PathPattern): number {
  const captures = ({ names }: Step): number => names.filter((name) => name !== "").length || 99;
  for (const [index, step] of a.steps.entries()) {
    const other = b.steps[index];
    if (other === undefined) break;
    const order = SCORES[step.kind] - SCORES[other.kind] || captures(step) - captures(other);
    if (order !== 0) return order;
  }
  return a.steps.length - b.steps.length;
}

/** Whether a token can match a slash. For a regular expression this is Java's guess. */
export function spansSegments(token: Token): boolean {
  if (token.kind !== "variable") return token.kind === "wildcard" && token.text === "**";
  return token.rest || /(?<!\\)\.|\\[SW]|(?<!\[\^)\//.test(token.regex ?? "");
}

function tokenize(source: string): Token[][] {
  const segments: Token[][] = [];
  let tokens: Token[] = [];
  for (let index = 1; index < source.length; ) {
    const previous = tokens.at(-1);
    if (previous?.kind === "variable" && previous.rest)
      throw new Error(`nothing may follow {*${previous.name}} in ${source}`);
    const text =
      source[index] === "{" ? braced(source, index) : /^(?:[/}?]|\*+|[^/{}?*]+)/.exec(source.slice(index))?.[0];
    if (text === undefined) throw new Error(`a { is never closed in ${source}`);
    if (text === "}") throw new Error(`a } closes nothing in ${source}`);
    index += text.length;
    if (text === "/") {
      if (tokens.length > 0) segments.push(tokens);
      tokens = [];
    } else if (text.startsWith("{")) tokens.push(variableOf(text));
    else tokens.push({ kind: /^[?*]/.test(text) ? "wildcard" : "literal", text });
  }
  return [...segments, tokens];
}

/** From the brace at `start` to the one that closes it. */
function braced(source: string, start: number): string | undefined {
  let depth = 0;
  for (let index = start; index < source.length; index++) {
    if (source[index] === "\\") index++;
    else if (source[index] === "{") depth++;
    else if (source[index] === "}" && --depth === 0) return source.slice(start, index + 1);
  }
  return undefined;
}

function variableOf(text: string): Token {
  const [, star, name, regex] = /^\{(\*?)\s*([^\s:{}/*]+)\s*(?::(.+))?\}$/s.exec(text) ?? [];
  if (name === undefined || (star === "*" && regex !== undefined)) throw new Error(`${text} is not a variable`);
  return { kind: "variable", name, regex: regex?.trim(), rest: star === "*" };
}

function simpleStep(tokens: readonly Token[], last: boolean): Step | undefined {
  const [token = { kind: "literal", text: "" }] = tokens;
  if (tokens.length > 1) return undefined;
  if (token.kind === "literal") return { kind: "literal", text: token.text, names: [] };
  if (token.kind === "variable") {
    return token.regex === undefined
      ? { kind: token.rest ? "tail" : "variable", text: "", names: [token.name] }
      : undefined;
  }
  if (token.text === "*") return { kind: "variable", text: "", names: [""] };
  return token.text === "**" && last ? { kind: "tail", text: "", names: [""] } : undefined;
}

function regexStep(kind: "pattern" | "multi", segments: readonly (readonly Token[])[]): Step {
  const names: string[] = [];
  const regexOf = (token: Token): string => {
    if (token.kind === "literal")
      return token.text.replace(/[^ -~]+| /g, encodeURIComponent).replace(/[^\w%]/g, "\\$&");
    if (token.kind === "wildcard") return token.text === "?" ? "[^/]" : token.text === "*" ? "[^/]*" : ".*";
    return `(?P<v${names.push(token.name) - 1}>${token.regex ?? (token.rest ? ".*" : "[^/]+")})`;
  };
  const pieces = segments.map((tokens, index) => {
    const regex = tokens.map(regexOf).join("");
    // A lone `**` also stands for no segment at all.
    return regex === ".*" && index > 0 ? "(?:/.*)?" : `${index > 0 ? "/" : ""}${regex}`;
  });
  return { kind, text: pieces.join("").replace(/^\.\*\//, "(?:.*/)?"), names };
}
