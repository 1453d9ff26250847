import { basename } from "node:path";
import { COMMENT_OR_LITERAL } from "./source-text.js";
import type { BrokenSource } from "./source-unit.js";

const DECLARATION = /(?<![.\w])(class|@?interface|enum|record)\s+([\p{ID_Continue}$]+)([^{;]*)/gu;

/** Tells from its keywords what a file with a syntax error is about, which decides whether a run needs it. */
export function outline(fileName: string, text: string): Omit<BrokenSource, "error"> {
  const code = text.replace(COMMENT_OR_LITERAL, " ");
  const prefix = /\bpackage\s+([\p{ID_Continue}$.]+)/u.exec(code)?.[1]?.concat(".") ?? "";
  const main = basename(fileName, ".java");
  const found = [...code.matchAll(DECLARATION)].map(([, keyword, name = "", header = ""]) => ({
    keyword,
    name,
    header,
  }));
  // With no sign of what the file is, it may well be a service.
  if (!found.some(({ name }) => name === main)) {
    found.push({ keyword: found.length === 0 ? "interface" : "class", name: main, header: "" });
  }
  // Braces cannot be trusted, so each other class may be nested or not.
  const namesOf = ({ name }: { name: string }): string[] =>
    name === main ? [prefix + main] : [`${prefix}${main}$${name}`, prefix + name];
  return {
    classes: found.flatMap(namesOf),
    interfaces: found
      .filter(({ keyword, name }) => keyword === "interface" && (name === main || name === found[0]?.name))
      .flatMap(namesOf),
    parents: found.flatMap(
      ({ header }) => header.replace(/<[^<>]*>|\([^()]*\)/g, " ").match(/[\p{ID_Continue}$]+/gu) ?? [],
    ),
  };
}
