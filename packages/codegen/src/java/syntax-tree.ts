import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import type { Language, Node, Parser, Tree } from "web-tree-sitter";
import { CodegenError } from "../model/codegen-error.js";
import { COMMENT_OR_LITERAL, type SourceText } from "./source-text.js";

const TOP_LEVEL = /^(?:package|import|module|class|interface|enum|record|annotation_type)_declaration$|^;$/;

/** Characters that Java allows and the grammar does not, and annotations before the dots of varargs. */
const GRAMMAR_GAPS = /[\0\p{Cs}]|[^\P{Sc}$]|[^\P{Pc}_]|@[\w.]+(?=\s*\.\.\.)/gu;

let language: Promise<Language> | undefined;

/** The caller deletes the parser. */
export async function createParser(): Promise<Parser> {
  const { Language, Parser } = await import("web-tree-sitter");
  language ??= Parser.init().then(() => Language.load(grammarFile()));
  const java = await language;
  return new Parser().setLanguage(java);
}

/** The build copies the grammar into `dist`, because its package would install a native addon. */
function grammarFile(): string {
  const grammar = "tree-sitter-java/tree-sitter-java.wasm";
  const copy = join(import.meta.dirname, "..", grammar);
  return existsSync(copy) ? copy : createRequire(import.meta.url).resolve(grammar);
}

/** The caller deletes the tree. Its indexes are those of `source.text`, but its own text may differ. */
export function parse(parser: Parser, source: SourceText): Tree {
  const masked = source.text.replace(GRAMMAR_GAPS, (gap) => (gap.startsWith("@") ? " " : "_").repeat(gap.length));
  return parser.parse(masked) as Tree;
}

/** A node's named children, without comments. */
export function partsOf(node: Node | null | undefined): Node[] {
  return node?.namedChildren.filter((child) => !child.isExtra) ?? [];
}

export function findSyntaxError(root: Node, source: SourceText): CodegenError | undefined {
  const fault = root.isError ? root : root.children.map((child) => firstFault(child) ?? stray(child)).find(Boolean);
  if (fault === undefined) return undefined;
  // The grammar reads on past the start of these, and finds fault with something far below.
  const unclosed = [...source.text.matchAll(COMMENT_OR_LITERAL)].find(([, opening]) => opening !== undefined);
  if (unclosed !== undefined) {
    return new CodegenError(`syntax error: this ${unclosed[0]} is never closed`, source.locate(unclosed.index));
  }
  if (fault.isMissing) {
    return new CodegenError(`syntax error: expected ${describeToken(fault)}`, source.locate(fault.startIndex));
  }
  const index = fault.isError ? unexpectedToken(fault) : fault.startIndex;
  const reason = `unexpected ${describeText(source.text.slice(index))}`;
  return new CodegenError(`syntax error: ${reason}`, source.locate(Math.min(index, source.text.trimEnd().length)));
}

/** The grammar takes statements outside a class. */
function stray(node: Node): Node | undefined {
  return node.isExtra || TOP_LEVEL.test(node.type) ? undefined : node;
}

function firstFault(node: Node): Node | undefined {
  if (node.isError || node.isMissing) return node;
  // The grammar lacks some patterns of Java 21, and they say nothing about an API.
  if (!node.hasError || (node.type === "block" && usesPatterns(node))) return undefined;
  for (const child of node.children) {
    const fault = firstFault(child);
    if (fault !== undefined) return fault;
  }
  return undefined;
}

function usesPatterns(block: Node): boolean {
  return /\b(?:case|instanceof)\s+(?:final\b|@|[\w.]+\s*[(<])|\bcase\s+null\b/.test(block.text);
}

/** An error node holds whatever the parser could not reduce; the cause is the token that it could not go on with. */
function unexpectedToken(error: Node): number {
  const inner = error.children.map(firstFault).find(Boolean);
  if (inner !== undefined) return inner.isError ? unexpectedToken(inner) : inner.startIndex;
  const unclosed = error.children.some((child) => child.type === "{") && error.nextSibling === null;
  return unclosed ? error.endIndex : error.startIndex;
}

/** A character that cannot be seen, such as a no-break space, is given by its number. */
function describeText(rest: string): string {
  const token = /^[ \t\n]*([\p{ID_Continue}$]{1,40}|[^ \t\n])/u.exec(rest)?.[1];
  if (token === undefined) return "end of file";
  const number = token.codePointAt(0)?.toString(16).toUpperCase().padStart(4, "0");
  return /^[\p{Z}\p{C}]/u.test(token) ? `character U+${number}` : `"${token}"`;
}

function describeToken({ type, isNamed }: Node): string {
  return isNamed ? "a name" : `"${type}"`;
}
