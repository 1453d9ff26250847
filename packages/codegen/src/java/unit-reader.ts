import type { Node } from "web-tree-sitter";
import type { Expression } from "../model/expression.js";
import type { Declaration, JavaClass, JavaField, JavaMethod, JavaParameter } from "../model/java-class.js";
import { toConstant } from "./arithmetic.js";
import { readAssignments, readExpression } from "./initializers.js";
import type { TypedConstant } from "./literal.js";
import { all, arrayOf, converted, NodeReader, type ReadCache } from "./node-reader.js";
import type { PlainField } from "./plain-members.js";
import { importsOf } from "./scope.js";
import { javadocOf, type SourceText } from "./source-text.js";
import type { Deferred, SourceClass, SourceUnit } from "./source-unit.js";
import { partsOf } from "./syntax-tree.js";

const CLASS_KINDS: ReadonlyMap<string, JavaClass["kind"]> = new Map([
  ["class_declaration", "class"],
  ["interface_declaration", "interface"],
  ["enum_declaration", "enum"],
  ["record_declaration", "record"],
  ["annotation_type_declaration", "annotation"],
]);

/** A declaration's node, with what stands before its name. */
interface Member {
  readonly node: Node;
  /** The node's. */
  readonly type: string;
  readonly keywords: readonly string[];
  readonly declare: (name: string) => Deferred<Declaration>;
}

/** Reads the declarations of a file that has no syntax error. */
export class UnitReader extends NodeReader {
  readonly #file: string;
  readonly #classes: SourceClass[] = [];
  readonly #source: SourceText;
  #package: string;

  constructor(file: string, source: SourceText, cache: ReadCache) {
    super(source.text, cache);
    this.#source = source;
    this.#package = source.header.package ?? "";
    this.#file = file;
  }

  unit(root: Node): SourceUnit {
    const paths = this.#source.header.imports.map((name) => name.split("."));
    for (const member of this.#members(root)) {
      const { node, type } = member;
      if (type === "package_declaration") this.#package = this.path(node).join(".");
      else if (type === "import_declaration") paths.push(this.path(node));
      else this.#class(member, undefined);
    }
    return { package: this.#package, ...importsOf(paths), classes: this.#classes };
  }

  #members(body: Node | null): Member[] {
    const members: Member[] = [];
    let doc: string | undefined;
    for (const node of body?.namedChildren ?? []) {
      const { type } = node;
      if (type.endsWith("comment")) doc = javadocOf(this.text(node)) ?? doc;
      else {
        if (type === "enum_body_declarations") members.push(...this.#members(node));
        else members.push(this.#member(node, type, doc));
        doc = undefined;
      }
    }
    return members;
  }

  #member(node: Node, type: string, doc?: string): Member {
    const { keywords, annotations } = this.modifiers(node);
    return { node, type, keywords, declare: (name) => (scope) => ({ name, annotations: annotations(scope), doc }) };
  }

  #class({ node, type, keywords, declare }: Member, outer: SourceClass | undefined): void {
    const kind = CLASS_KINDS.get(type);
    if (kind === undefined) return;
    const nameNode = node.childForFieldName("name");
    const prefix = outer === undefined ? this.#package && `${this.#package}.` : `${outer.name}$`;
    const name = prefix + this.text(nameNode);
    const head = declare(name);
    const location = { file: this.#file, line: (nameNode ?? node).startPosition.row + 1 };
    const typeParameters = this.typeParameters(node.childForFieldName("type_parameters"));
    const parents = all(partsOf(node.childForFieldName("superclass")).map((type) => this.type(type)));
    const clause = partsOf(node).find(({ type }) => type === "super_interfaces" || type === "extends_interfaces");
    const interfaces = all(partsOf(partsOf(clause)[0]).map((type) => this.type(type)));
    const constants = new Map<string, Deferred<TypedConstant | undefined>>();
    const fields = this.#parameters(node).map(asComponent);
    const methods: Deferred<JavaMethod>[] = [];
    const constructors: Deferred<JavaParameter[]>[] = [];
    const isSubclass = node.childForFieldName("superclass") !== null;
    const enumConstants: Deferred<Declaration>[] = [];
    const source: SourceClass = {
      name,
      outer,
      kind,
      typeVariables: typeParameters.names,
      supertypes: (scope) => [...parents(scope), ...interfaces(scope)],
      constants,
      declaration: (scope) => ({
        ...head(scope),
        kind,
        outer: outer?.name,
        abstract: kind === "class" && keywords.includes("abstract"),
        typeParameters: typeParameters.resolve(scope),
        superclass: parents(scope.header()).find((type) => type.kind === "class" && type.name !== "java.lang.Object"),
        interfaces: interfaces(scope.header()),
        fields: all(fields)(scope),
        methods: all(methods)(scope),
        constructors: isSubclass ? all(constructors)(scope) : undefined,
        enumConstants: all(enumConstants)(scope),
        location,
      }),
    };
    this.#classes.push(source);
    const initializers = new Map<string, Deferred<Expression>>();
    let plainConstructor: Node | null = null;
    for (const member of this.#members(node.childForFieldName("body"))) {
      const { type } = member;
      if (type === "field_declaration" || type === "constant_declaration")
        fields.push(...this.#fields(member, constants, initializers));
      else if (type === "block") readAssignments(this, member.node, initializers);
      else if (type === "constructor_declaration") {
        if (isSubclass) constructors.push(this.#constructorParameters(member));
        if (partsOf(member.node.childForFieldName("parameters")).length === 0)
          plainConstructor = member.node.childForFieldName("body");
      } else if (type === "enum_constant")
        enumConstants.push(member.declare(this.text(member.node.childForFieldName("name"))));
      else if (type === "annotation_type_element_declaration") methods.push(this.#element(member));
      else if (type !== "method_declaration") this.#class(member, source);
      else if (matters(member, kind)) methods.push(this.#method(member));
    }
    if (kind === "class") readAssignments(this, plainConstructor, initializers);
  }

  #fields(
    { node, type: nodeType, keywords, declare }: Member,
    constants: Map<string, Deferred<TypedConstant | undefined>>,
    initializers: Map<string, Deferred<Expression>>,
  ): Deferred<JavaField>[] {
    const plain = this.#source.fields.get(node.startIndex);
    if (plain !== undefined) return plain.map((field) => this.#plainField(field, initializers));
    const has = (keyword: string): boolean => nodeType === "constant_declaration" || keywords.includes(keyword);
    const modifiers = { public: has("public"), static: has("static"), transient: keywords.includes("transient") };
    return node.childrenForFieldName("declarator").map((declarator) => {
      const name = this.text(declarator.childForFieldName("name"));
      const head = declare(name);
      const type = this.type(node.childForFieldName("type"), declarator.childForFieldName("dimensions"));
      if (has("final")) constants.set(name, converted(type, this.constant(declarator.childForFieldName("value"))));
      const isConstant = has("final") && modifiers.static;
      const value = declarator.childForFieldName("value");
      if (value !== null && (isConstant || !modifiers.static)) initializers.set(name, readExpression(this, value));
      return (scope) => {
        const written = initializers.get(name);
        const constant = isConstant ? scope.constant([name]) : undefined;
        return Object.assign(head(scope), modifiers, {
          type: type(scope),
          constant: constant && toConstant(constant),
          initializer: written && (() => written(scope)),
        });
      };
    });
  }

  #plainField(
    { name, javadoc, type: text, public: isPublic }: PlainField,
    initializers: ReadonlyMap<string, Deferred<Expression>>,
  ): Deferred<JavaField> {
    const type = this.plainType(text);
    return (scope) => {
      const written = initializers.get(name);
      return {
        name,
        annotations: [],
        doc: javadoc && javadocOf(javadoc),
        public: isPublic,
        static: false,
        transient: false,
        type: type(scope),
        constant: undefined,
        initializer: written && (() => written(scope)),
      };
    };
  }

  #method({ node, declare }: Member): Deferred<JavaMethod> {
    const head = declare(this.text(node.childForFieldName("name")));
    const abstract = node.childForFieldName("body") === null;
    const typeParameters = this.typeParameters(node.childForFieldName("type_parameters"));
    const afterTypeParameters = this.annotations(typeParameters.names.length > 0 ? partsOf(node) : []);
    const parameters = all(this.#parameters(node));
    const returns = this.type(node.childForFieldName("type"), node.childForFieldName("dimensions"));
    const throws = all(partsOf(partsOf(node).find(({ type }) => type === "throws")).map((type) => this.type(type)));
    return (classScope) => {
      const scope = classScope.withVariables(typeParameters.names);
      const { name, annotations, doc } = head(scope);
      return {
        name,
        annotations: [...annotations, ...afterTypeParameters(scope)],
        doc,
        abstract,
        typeParameters: typeParameters.resolve(scope),
        parameters: parameters(scope),
        returns: returns(scope),
        throws: throws(scope),
      };
    };
  }

  #constructorParameters({ node }: Member): Deferred<JavaParameter[]> {
    const { names } = this.typeParameters(node.childForFieldName("type_parameters"));
    const parameters = all(this.#parameters(node));
    return (scope) => parameters(scope.withVariables(names));
  }

  #element(member: Member): Deferred<JavaMethod> {
    const method = this.#method(member);
    const value = member.node.childForFieldName("value");
    if (value === null) return method;
    const fallback = this.attributes([[this.text(member.node.childForFieldName("name")), value]]);
    return (scope) => ({ ...method(scope), default: fallback(scope) });
  }

  #parameters(owner: Node): Deferred<JavaParameter>[] {
    return partsOf(owner.childForFieldName("parameters"))
      .filter(({ type }) => type !== "receiver_parameter")
      .map((node) => {
        const member = this.#member(node, node.type);
        const parts = member.type === "spread_parameter" ? partsOf(node) : undefined;
        const declarator = parts?.at(-1) ?? node;
        const head = member.declare(this.text(declarator.childForFieldName("name")));
        const type = parts
          ? arrayOf(this.type(parts.find((part) => part.type !== "modifiers")))
          : this.type(node.childForFieldName("type"), node.childForFieldName("dimensions"));
        return (scope) => ({ ...head(scope), type: type(scope) });
      });
  }
}

/** A class's methods count only for their annotations, and most have none. */
function matters({ keywords }: Member, kind: JavaClass["kind"]): boolean {
  if (keywords.includes("static") || keywords.includes("private")) return false;
  return kind === "interface" || keywords.some((keyword) => keyword.endsWith("annotation"));
}

function asComponent(parameter: Deferred<JavaParameter>): Deferred<JavaField> {
  return (scope) => ({ ...parameter(scope), public: false, static: false, transient: false });
}
