/**
 * Most of a typical API's text is imports, fields and accessors of the simplest form. Patterns read those several times
 * faster than the parser does, so they are kept from it. Whatever is in doubt is left to the parser.
 */
import { classType, type JavaType } from "../model/java-type.js";
import { PRIMITIVES } from "../model/jdk-types.js";
import type { Deferred } from "./source-unit.js";

const KEYWORDS = "static|final|transient|volatile|public|private|protected|default|abstract|class|interface|void|new";
export const NAME = String.raw`(?!(?:${KEYWORDS})\b)[A-Za-z_]\w*\b`;
export const PATH = String.raw`${NAME}(?:\.${NAME})*`;
const applied = (argument: string): string => String.raw`${PATH}(?:<${argument}(?:, ?${argument})?>)?(?:\[\])?`;
export const TYPE = applied(applied(PATH));
const JAVADOC = String.raw`/\*\*(?!/)[^*]*\*+(?:[^/*][^*]*\*+){0,200}/`;
const COMMENT = String.raw`/\*[^*]*\*+(?:[^/*][^*]*\*+){0,200}/|//.*`;

const FIELD = String.raw`\s*(?:(${JAVADOC})\s*)?(private|protected|public) (${TYPE}) (${NAME});`;
export const ACCESSOR = String.raw`\s*(?:${JAVADOC}\s*)?public (?:${TYPE} (?:get|is)\w+\(\) \{\s*return (?:this\.)?\w+;|void set\w+\(${TYPE} \w+\) \{\s*this\.\w+ = \w+;)\s*\}`;
const MEMBER = new RegExp(`${FIELD}|${ACCESSOR}`, "y");
const HEADER_LINE = new RegExp(String.raw`\s*(?:${COMMENT}|(package|import|import static) (${PATH}(?:\.\*)?);)`, "y");

/** A field with no annotation, no initializer, and no modifier but its access. */
export interface PlainField {
  readonly javadoc: string | undefined;
  readonly public: boolean;
  readonly type: string;
  readonly name: string;
}

export interface PlainHeader {
  /** Where its last declaration ends. */
  readonly end: number;
  readonly package: string | undefined;
  readonly imports: readonly string[];
}

export function plainHeader(text: string): PlainHeader {
  const header = { end: 0, package: undefined as string | undefined, imports: [] as string[] };
  HEADER_LINE.lastIndex = 0;
  for (let match = HEADER_LINE.exec(text); match !== null; match = HEADER_LINE.exec(text)) {
    const [, keyword, path] = match;
    if (path === undefined) continue;
    if (keyword === "package") header.package = path;
    else header.imports.push(path);
    header.end = HEADER_LINE.lastIndex;
  }
  return header;
}

/** The plain fields and accessors in a row from `start`, where a member may begin. Accessors add nothing to the model. */
export function plainMembers(text: string, start: number): { end: number; fields: PlainField[] } {
  const fields: PlainField[] = [];
  let end = start;
  MEMBER.lastIndex = start;
  for (let match = MEMBER.exec(text); match !== null; match = MEMBER.exec(text)) {
    const name = match[4];
    if (name !== undefined)
      fields.push({ javadoc: match[1], public: match[2] === "public", type: match[3] as string, name });
    end = MEMBER.lastIndex;
  }
  return { end, fields };
}

export function plainType(text: string): Deferred<JavaType> {
  if (text.endsWith("[]")) {
    const element = plainType(text.slice(0, -2));
    return (scope) => ({ kind: "array", element: element(scope) });
  }
  if (PRIMITIVES.has(text) || text === "void") {
    const primitive = classType(text);
    return () => primitive;
  }
  const [, name = text, list = ""] = /^([^<]+)<(.*)>$/.exec(text) ?? [];
  const path = name.split(".");
  const args = (list.match(/[\w.]+(?:<[^>]*>)?(?:\[\])?/g) ?? []).map(plainType);
  let last: JavaType | undefined;
  return (scope) => {
    const type = scope.type(
      path,
      args.map((argument) => argument(scope)),
    );
    // A text means the same in most files. With one object for it, later steps can remember what they made of it.
    if (last === undefined || !isSameClass(type, last)) last = type;
    return last;
  };
}

function isSameClass(a: JavaType, b: JavaType): boolean {
  if (a.kind !== "class" || b.kind !== "class" || a.name !== b.name || a.guessed !== b.guessed) return false;
  return a.args.every((argument, index) => argument === b.args[index]);
}
