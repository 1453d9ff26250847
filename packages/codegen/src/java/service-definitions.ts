/** Reads what Dubbo's `ServiceDefinitionBuilder` publishes: nested in 2.7, flat since 3.0. */
import { CodegenError } from "../model/codegen-error.js";
import type { ClassLibrary, JavaClass, JavaMethod } from "../model/java-class.js";
import { classType, type JavaType, WILDCARD } from "../model/java-type.js";
import { isPlatformClass, PRIMITIVES } from "../model/jdk-types.js";
import { byName } from "../model/naming.js";

export interface PublishedDefinition {
  /** The interface's binary name. */
  readonly service: string;
  /** As it is shown to the user. */
  readonly origin: string;
  readonly json: string;
}

/** All that the definitions say about one class. Of two statements about one member, the first counts. */
interface ClassMembers {
  readonly origin: string;
  readonly methods: Map<string, JavaMethod>;
  readonly fields: Map<string, JavaType>;
  readonly constants: Set<string>;
}

const NAME = /^[\p{ID_Continue}$]+(?:\.[\p{ID_Continue}$]+)*$/u;
const MAX_TYPE_LENGTH = 2000;
const THROWABLE_FIELDS = ["detailMessage", "cause", "stackTrace", "suppressedExceptions"];

/** The definitions of several versions, groups or applications add up. */
export function readDefinitions(definitions: readonly PublishedDefinition[]): ClassLibrary {
  const classes = new Map<string, ClassMembers>();
  for (const { service, origin, json } of definitions) {
    const membersOf = (name: string): ClassMembers => {
      const members = classes.get(name) ?? { origin, methods: new Map(), fields: new Map(), constants: new Set() };
      classes.set(name, members);
      return members;
    };
    try {
      const root = JSON.parse(json);
      const { methods, types } = root;
      if (!NAME.test(service)) throw new TypeError("its interface has no Java name");
      for (const method of methods) addMethod(membersOf(service), method);
      for (const type of types ?? []) addType(type, root, membersOf);
    } catch (cause) {
      throw new CodegenError(
        `this is not a service definition: ${(cause as Error).message}`,
        { file: origin },
        { cause },
      );
    }
  }
  return new Map([...classes].map(([name, members]) => [name, () => toClass(name, members)]));
}

function addMethod(
  members: ClassMembers,
  { name, parameterTypes = [], returnType, annotations = [] }: Record<string, unknown>,
): void {
  if (typeof name !== "string" || !NAME.test(name)) throw new TypeError("a method has no Java name");
  const signature = `${name}(${parameterTypes})`;
  if (members.methods.has(signature)) return;
  const isDeprecated = String(annotations).includes("@java.lang.Deprecated");
  members.methods.set(signature, {
    name,
    annotations: isDeprecated ? [{ name: "java.lang.Deprecated", values: new Map() }] : [],
    abstract: true,
    typeParameters: [],
    parameters: (parameterTypes as unknown[]).map((type, position) => ({
      name: `arg${position}`,
      annotations: [],
      type: parseType(type),
    })),
    returns: parseType(returnType),
    throws: [],
  });
}

/** Takes a definition, or in its place the name of one, and returns its type. */
function addType(definition: unknown, root: object, membersOf: (name: string) => ClassMembers): JavaType {
  if (typeof definition === "string") return parseType(definition);
  const {
    type: text,
    $ref,
    properties = {},
    items = [],
    enums,
    enum: constants = enums ?? [],
  } = definition as Record<string, unknown>;
  const type = parseType(text ?? referent($ref, root)?.type);
  for (const item of items as unknown[]) if (item !== null) addType(item, root, membersOf);
  if (type.kind !== "class" || type.args.length > 0 || isPlatformClass(type.name)) return type;
  const members = membersOf(type.name);
  for (const constant of constants as unknown[]) members.constants.add(String(constant));
  for (const [name, property] of Object.entries(properties as object)) {
    const field = addType(property, root, membersOf);
    if (!members.fields.has(name) && !name.startsWith("this$")) members.fields.set(name, field);
  }
  return type;
}

/** 2.7 writes with fastjson, which puts a path such as `$.types[1].properties.id` in place of a repeated object. */
function referent(path: unknown, root: object): Record<string, unknown> | undefined {
  const keys = String(path).match(/(?:\\.|[^.[\]])+/g) ?? [];
  return keys
    .slice(1)
    .reduce(
      (value, key) => value?.[key.replaceAll("\\", "")] as typeof value,
      root as Record<string, unknown> | undefined,
    );
}

function toClass(name: string, { origin, methods, fields, constants }: ClassMembers): JavaClass {
  const isException = THROWABLE_FIELDS.every((field) => fields.has(field));
  return {
    name,
    annotations: [],
    kind: methods.size > 0 ? "interface" : constants.size > 0 ? "enum" : "class",
    outer: name.includes("$") ? name.slice(0, name.lastIndexOf("$")) : undefined,
    abstract: false,
    typeParameters: [],
    superclass: isException ? classType("java.lang.Exception") : undefined,
    interfaces: [],
    // Both come in the order of a hash table.
    methods: [...methods].sort(([a], [b]) => (a < b ? -1 : 1)).map(([, method]) => method),
    fields: [...fields]
      .filter(([field]) => !(isException && THROWABLE_FIELDS.includes(field)))
      .map(([field, type]) => ({ name: field, annotations: [], type, public: false, static: false, transient: false }))
      .sort(byName),
    enumConstants: [...constants].map((constant) => ({ name: constant, annotations: [] })),
    location: { file: origin },
  };
}

/** Parses what `Type.getTypeName` prints, with canonical names or binary ones. */
function parseType(text: unknown): JavaType {
  const fail = (): never => {
    throw new TypeError(`${JSON.stringify(text)?.slice(0, 200)} is not a Java type`);
  };
  const tokens =
    typeof text === "string" && text.length <= MAX_TYPE_LENGTH ? text.match(/\[\]|[<>,]|[^\s<>,[]+|\[/g) : null;
  const take = (token: string): boolean => tokens?.[0] === token && tokens.shift() === token;
  const parse = (): JavaType => {
    if (take("?")) {
      if (take("super")) parse();
      return take("extends") ? { kind: "wildcard", bound: parse() } : WILDCARD;
    }
    const name = tokens?.shift() ?? "";
    if (!NAME.test(name)) fail();
    const args: JavaType[] = [];
    if (take("<")) {
      do args.push(parse());
      while (take(","));
      if (!take(">")) fail();
    }
    // A name without a package is a type variable, whose bound is not published.
    let type = name.includes(".") || PRIMITIVES.has(name) ? classType(binaryName(name), ...args) : WILDCARD;
    while (take("[]")) type = { kind: "array", element: type };
    return type;
  };
  const type = parse();
  return tokens?.length === 0 ? type : fail();
}

/** A canonical name does not show where its package ends; by convention that is at the first capital. */
function binaryName(name: string): string {
  return name.replace(/\.\p{Lu}.*$/u, (classes) => `.${classes.slice(1).replaceAll(".", "$")}`);
}
