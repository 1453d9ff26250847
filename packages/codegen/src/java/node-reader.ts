import type { Node } from "web-tree-sitter";
import type { Annotation, AnnotationValue, AnnotationValues } from "../model/annotation.js";
import { classType, type JavaType, type TypeParameter } from "../model/java-type.js";
import { once } from "../model/once.js";
import { binary, cast, toConstant, unary } from "./arithmetic.js";
import { literalValue, type TypedConstant } from "./literal.js";
import { plainType } from "./plain-members.js";
import type { Deferred } from "./source-unit.js";
import { partsOf } from "./syntax-tree.js";

const PRIMITIVE_NODES = new Set(["void_type", "integral_type", "floating_point_type", "boolean_type"]);

export function all<T>(items: readonly Deferred<T>[]): Deferred<T[]> {
  return (scope) => items.map((item) => item(scope));
}

export function isAnnotation({ type }: Node): boolean {
  return type === "marker_annotation" || type === "annotation";
}

export interface Modifiers {
  readonly keywords: readonly string[];
  readonly annotations: Deferred<Annotation[]>;
}

/** What has been read in a run, by its text. Most types and modifiers recur, and each visit to a node is costly. */
export class ReadCache {
  readonly types = new Map<string, Deferred<JavaType>>();
  readonly modifiers = new Map<string, Modifiers>();

  plainType(text: string): Deferred<JavaType> {
    return once(this.types, text, () => plainType(text));
  }
}

/** Reads the types, annotations and expressions of one file. Nothing that it returns holds on to a node. */
export class NodeReader {
  readonly #text: string;
  readonly #cache: ReadCache;

  constructor(text: string, cache: ReadCache) {
    this.#text = text;
    this.#cache = cache;
  }

  text(node: Node | null | undefined): string {
    return node ? this.#text.slice(node.startIndex, node.endIndex) : "";
  }

  /** The segments of a dotted name, without any annotations and type arguments between them. */
  path(node: Node | null | undefined): string[] {
    if (!node || isAnnotation(node) || node.type === "type_arguments") return [];
    const text = this.text(node);
    if (/^[\w.]+$/.test(text)) return text.split(".");
    return node.namedChildCount === 0 ? [text] : partsOf(node).flatMap((part) => this.path(part));
  }

  /** `dimensions` are the brackets that follow a name, as in `int codes[]`. */
  type(node: Node | null | undefined, dimensions?: Node | null): Deferred<JavaType> {
    const element = node ? this.#type(node) : () => classType("void");
    const depth = dimensions?.children.filter(({ type }) => type === "[").length ?? 0;
    return depth === 0 ? element : this.#annotated(arrayOf(element, depth), partsOf(dimensions));
  }

  plainType(text: string): Deferred<JavaType> {
    return this.#cache.plainType(text);
  }

  typeParameters(node: Node | null): { names: string[]; resolve: Deferred<TypeParameter[]> } {
    const parameters = partsOf(node).map((parameter) => {
      const [name, bound] = partsOf(parameter).filter((part) => !isAnnotation(part));
      return { name: this.text(name), bounds: all(partsOf(bound).map((type) => this.#type(type))) };
    });
    return {
      names: parameters.map(({ name }) => name),
      resolve: (scope) => parameters.map(({ name, bounds }) => ({ name, bounds: bounds(scope) })),
    };
  }

  /** Those that a declaration starts with. */
  modifiers(declaration: Node): Modifiers {
    const first = declaration.firstChild;
    const node = first?.type === "modifiers" ? first : undefined;
    return once(this.#cache.modifiers, this.text(node), () => {
      const children = node?.children ?? [];
      return { keywords: children.map(({ type }) => type), annotations: this.annotations(children) };
    });
  }

  annotations(nodes: readonly Node[]): Deferred<Annotation[]> {
    return all(nodes.filter(isAnnotation).map((node) => this.#annotation(node)));
  }

  constant(node: Node | null | undefined): Deferred<TypedConstant | undefined> {
    const operand = (field: string) => this.constant(node?.childForFieldName(field));
    switch (node?.type) {
      case undefined:
        return () => undefined;
      case "identifier":
      case "field_access": {
        const path = this.path(node);
        return (scope) => scope.constant(path);
      }
      case "parenthesized_expression":
        return this.constant(partsOf(node)[0]);
      case "cast_expression":
        return converted(this.type(node.childForFieldName("type")), operand("value"));
      case "unary_expression": {
        const [operator, value] = [this.text(node.childForFieldName("operator")), operand("operand")];
        return (scope) => {
          const constant = value(scope);
          return constant && unary(operator, constant);
        };
      }
      case "binary_expression": {
        const operator = this.text(node.childForFieldName("operator"));
        const operands = all([operand("left"), operand("right")]);
        return (scope) => {
          const [left, right] = operands(scope);
          return left && right && binary(operator, left, right);
        };
      }
      case "ternary_expression": {
        const operands = all([operand("condition"), operand("consequence"), operand("alternative")]);
        return (scope) => {
          const [condition, consequence, alternative] = operands(scope);
          return condition && consequence && alternative && (condition.value ? consequence : alternative);
        };
      }
      default: {
        const value = node ? literalValue(node.type, this.text(node)) : undefined;
        return () => value;
      }
    }
  }

  #type(node: Node): Deferred<JavaType> {
    return once(this.#cache.types, this.text(node), () => this.#readType(node));
  }

  #readType(node: Node): Deferred<JavaType> {
    const { type } = node;
    if (PRIMITIVE_NODES.has(type)) {
      const primitive = classType(this.text(node));
      return () => primitive;
    }
    if (type === "array_type") {
      return this.type(node.childForFieldName("element"), node.childForFieldName("dimensions"));
    }
    const parts = type === "type_identifier" ? [] : partsOf(node);
    if (type === "wildcard") {
      const bound = node.children.some((child) => child.type === "extends") ? this.type(parts.at(-1)) : undefined;
      return this.#annotated((scope) => ({ kind: "wildcard", bound: bound?.(scope) }), parts);
    }
    if (type === "annotated_type") return this.#annotated(this.type(parts.at(-1)), parts);
    const path = this.path(node);
    const args = all(type === "generic_type" ? partsOf(parts.at(-1)).map((argument) => this.#type(argument)) : []);
    return this.#annotated((scope) => scope.type(path, args(scope)), parts);
  }

  #annotated(type: Deferred<JavaType>, parts: readonly Node[]): Deferred<JavaType> {
    if (!parts.some(isAnnotation)) return type;
    const annotations = this.annotations(parts);
    return (scope) => ({ ...type(scope), annotations: annotations(scope) });
  }

  #annotation(node: Node): Deferred<Annotation> {
    const path = this.path(node.childForFieldName("name"));
    const attributes = this.attributes(
      partsOf(node.childForFieldName("arguments")).map((argument) => {
        const [key, value = argument] = argument.type === "element_value_pair" ? partsOf(argument) : [];
        return [key ? this.text(key) : "value", value];
      }),
    );
    return (scope) => ({ name: scope.annotationName(path), ...attributes(scope) });
  }

  attributes(pairs: readonly (readonly [key: string, value: Node])[]): Deferred<AnnotationValues> {
    const attributes = pairs.map(([key, node]) => ({ key, text: this.text(node), value: this.#annotationValue(node) }));
    return (scope) => {
      const values = new Map<string, AnnotationValue>();
      const unresolved = new Map<string, string>();
      for (const { key, text, value } of attributes) {
        const resolved = value(scope);
        if (resolved === undefined) unresolved.set(key, text);
        else values.set(key, resolved);
      }
      return { values, ...(unresolved.size > 0 && { unresolved }) };
    };
  }

  #annotationValue(node: Node): Deferred<AnnotationValue | undefined> {
    if (isAnnotation(node)) return this.#annotation(node);
    if (node.type === "element_value_array_initializer") {
      const elements = all(partsOf(node).map((element) => this.#annotationValue(element)));
      return (scope) => {
        const values = elements(scope);
        return values.every((value) => value !== undefined) ? values : undefined;
      };
    }
    if (node.type === "class_literal") {
      const literal = this.type(partsOf(node)[0]);
      return (scope) => {
        const type = literal(scope);
        return type.kind === "class" ? type.name : undefined;
      };
    }
    const constant = this.constant(node);
    const path = node.type === "identifier" || node.type === "field_access" ? this.path(node) : undefined;
    return (scope) => {
      const value = constant(scope);
      return value === undefined ? path && scope.symbol(path) : toConstant(value);
    };
  }
}

export function arrayOf(element: Deferred<JavaType>, depth = 1): Deferred<JavaType> {
  return depth === 0 ? element : arrayOf((scope) => ({ kind: "array", element: element(scope) }), depth - 1);
}

export function converted(
  target: Deferred<JavaType>,
  operand: Deferred<TypedConstant | undefined>,
): Deferred<TypedConstant | undefined> {
  return (scope) => {
    const [type, value] = [target(scope), operand(scope)];
    return type.kind === "class" && value !== undefined ? cast(type.name, value) : undefined;
  };
}
