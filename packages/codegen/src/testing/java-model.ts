import type { Parser } from "web-tree-sitter";
import { Linker } from "../java/linker.js";
import { ReadCache } from "../java/node-reader.js";
import { Scope } from "../java/scope.js";
import type { SourceText } from "../java/source-text.js";
import type { SourceUnit } from "../java/source-unit.js";
import { findSyntaxError, parse } from "../java/syntax-tree.js";
import { UnitReader } from "../java/unit-reader.js";

/** Throws at a syntax error. */
export function parsedUnit(parser: Parser, source: SourceText): SourceUnit {
  const tree = parse(parser, source);
  try {
    const error = findSyntaxError(tree.rootNode, source);
    if (error !== undefined) throw error;
    return new UnitReader("A.java", source, new ReadCache()).unit(tree.rootNode);
  } finally {
    tree.delete();
  }
}

/** All that a file declares, as text by which two ways to read it can be compared. */
export function modelOf(unit: SourceUnit): string {
  const linker = new Linker([unit], new Map(), []);
  const classes = unit.classes.map((each) => {
    const scope = new Scope(linker, unit, each);
    const constants = [...each.constants].map(([name, value]) => [name, value(scope)]);
    return [each.declaration(scope), each.supertypes(scope.header()), constants];
  });
  return JSON.stringify([unit.package, unit.imports, unit.onDemand, classes], (_, given) => {
    const value = typeof given === "function" ? given() : given;
    if (typeof value === "bigint") return `${value}n`;
    if (value instanceof Map) return [...value];
    return value?.constructor === Object ? Object.fromEntries(Object.entries(value).sort()) : value;
  });
}
