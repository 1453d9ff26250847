/** Reads from a source what a new object's fields hold. */
import type { Node } from "web-tree-sitter";
import { type Expression, fieldOfSetter, NULL, UNKNOWN } from "../model/expression.js";
import { erasureOf } from "../model/java-type.js";
import { all, type NodeReader } from "./node-reader.js";
import type { Deferred } from "./source-unit.js";
import { partsOf } from "./syntax-tree.js";

const unknown: Deferred<Expression> = () => UNKNOWN;

export function readExpression(reader: NodeReader, node: Node | null | undefined): Deferred<Expression> {
  const constant = reader.constant(node);
  const other = node ? readOther(reader, node) : unknown;
  return (scope) => {
    const value = constant(scope);
    return value === undefined ? other(scope) : { kind: "constant", ...value };
  };
}

function readOther(reader: NodeReader, node: Node): Deferred<Expression> {
  const list = (parent: Node | null) => all(partsOf(parent).map((part) => readExpression(reader, part)));
  switch (node.type) {
    case "null_literal":
      return () => NULL;
    case "parenthesized_expression":
      return readExpression(reader, partsOf(node)[0]);
    case "identifier":
    case "field_access": {
      const path = reader.path(node);
      return (scope) => ({ kind: "field", owners: scope.memberOwners(path), name: path.at(-1) ?? "" });
    }
    case "method_invocation": {
      const object = node.childForFieldName("object");
      if (object !== null && object.type !== "identifier" && object.type !== "field_access") return unknown;
      const name = reader.text(node.childForFieldName("name"));
      const [path, args] = [[...reader.path(object), name], list(node.childForFieldName("arguments"))];
      return (scope) => ({ kind: "call", owners: scope.memberOwners(path), name, args: args(scope) });
    }
    case "object_creation_expression": {
      if (partsOf(node).some(({ type }) => type === "class_body")) return unknown;
      const [type, args] = [reader.type(node.childForFieldName("type")), list(node.childForFieldName("arguments"))];
      return (scope) => ({ kind: "call", owners: [erasureOf(type(scope))], name: "new", args: args(scope) });
    }
    case "array_initializer": {
      const items = list(node);
      return (scope) => ({ kind: "array", items: items(scope) });
    }
    case "array_creation_expression": {
      const items = node.childForFieldName("value");
      if (items !== null) return readOther(reader, items);
      return /^[^[]*\[\s*0\s*\]/.test(reader.text(node)) ? () => ({ kind: "array", items: [] }) : unknown;
    }
    default:
      return unknown;
  }
}

/**
 * Applies an initializer block, or the body of the constructor without parameters, to the fields' `values`. A field
 * that anything but a plain assignment touches is no longer known.
 */
export function readAssignments(
  reader: NodeReader,
  block: Node | null,
  values: Map<string, Deferred<Expression>>,
): void {
  const fieldOf = (node: Node | null) => /^(?:this\.)?([\p{ID_Continue}$]+)$/u.exec(reader.text(node))?.[1];
  const locals = new Set(
    block?.descendantsOfType("variable_declarator").map((each) => fieldOf(each.childForFieldName("name"))),
  );
  const targetOf = (node: Node | null) => (locals.has(reader.text(node)) ? undefined : fieldOf(node));
  for (const statement of partsOf(block)) {
    const [whole] = statement.type === "expression_statement" ? partsOf(statement) : [];
    for (const node of statement.descendantsOfType(["assignment_expression", "method_invocation"])) {
      const object = node.childForFieldName("object");
      const isCall = node.type === "method_invocation";
      if (isCall && object !== null && object.type !== "this") {
        if (values.has(targetOf(object) ?? "")) values.set(targetOf(object) as string, unknown);
        continue;
      }
      const field = isCall
        ? fieldOfSetter(reader.text(node.childForFieldName("name")))
        : targetOf(node.childForFieldName("left"));
      const given = isCall ? partsOf(node.childForFieldName("arguments")) : [node.childForFieldName("right")];
      const isPlain =
        node.id === whole?.id &&
        given.length === 1 &&
        (isCall || reader.text(node.childForFieldName("operator")) === "=");
      if (field !== undefined) values.set(field, isPlain ? readExpression(reader, given[0]) : unknown);
    }
  }
}
