/**
 * Many files of an API are one bean, enum or interface, and nothing but plain declarations. Patterns read such a file
 * whole, in a fraction of the parser's time. At the first thing that they do not know, the file is left to the parser.
 */
import type { Annotation, Constant } from "../model/annotation.js";
import type { Declaration, JavaClass, JavaField, JavaMethod, JavaParameter } from "../model/java-class.js";
import { classType, type JavaType } from "../model/java-type.js";
import { OBJECT } from "../model/jdk-types.js";
import { all, type ReadCache } from "./node-reader.js";
import { ACCESSOR, NAME, PATH, plainHeader, TYPE } from "./plain-members.js";
import { importsOf } from "./scope.js";
import { javadocOf } from "./source-text.js";
import type { Deferred, SourceClass, SourceUnit } from "./source-unit.js";

/** In these patterns, `~` is where blanks may stand. */
const pattern = (source: string): RegExp => new RegExp(`~${source}`.replaceAll("~", "[ \\t\\n]*"), "y");

const ANNOTATION = pattern(String.raw`@(${PATH})(\()?`);
const ATTRIBUTE = pattern(String.raw`(?:(\w+)~=~)?(?:"([^"\\\n]*)"|(true|false|0|[1-9]\d{0,8}))~([,)])`);
const HEAD = pattern(`(?:public )?(class|interface|enum) (${NAME})`);
const EXTENDS = pattern(`extends (${TYPE})`);
const IMPLEMENTS = pattern(`implements (${TYPE})`);
const THROWS = pattern(`throws (${PATH})`);
const NEXT_TYPE = pattern(`,~(${TYPE})`);
const ACCESSORS = pattern(`(?:${ACCESSOR}){1,100}`);
const FIELD = pattern(`(private|protected|public) (${TYPE}) (${NAME});`);
const SERIAL_VERSION = pattern(String.raw`private static final long serialVersionUID = (-?[1-9]\d{0,18})L;`);
const METHOD = pattern(String.raw`(?:public )?(void|${TYPE}) (${NAME})\(`);
const PARAMETER = pattern(`(${TYPE}) (${NAME})`);
const CONSTANT = pattern(`(${NAME})`);

const NONE: readonly never[] = [];
const none = (): readonly never[] => NONE;

/** What stands before a declaration. */
interface Preamble {
  readonly doc: string | undefined;
  readonly annotations: Deferred<readonly Annotation[]>;
}

/** Undefined unless all of the file is plain. */
export function plainUnit(file: string, text: string, cache: ReadCache): SourceUnit | undefined {
  return text.includes("\\u") ? undefined : new PlainReader(text, cache).unit(file);
}

/** Each method gives undefined, or false, for what is not plain. */
class PlainReader {
  readonly #text: string;
  readonly #cache: ReadCache;
  readonly #fields: Deferred<JavaField>[] = [];
  readonly #methods: Deferred<JavaMethod>[] = [];
  readonly #enumConstants: Deferred<Declaration>[] = [];
  readonly #constants = new Map<string, Deferred<{ type: string; value: Constant }>>();
  #at = 0;

  constructor(text: string, cache: ReadCache) {
    this.#text = text;
    this.#cache = cache;
  }

  unit(file: string): SourceUnit | undefined {
    const header = plainHeader(this.#text);
    this.#at = header.end;
    const preamble = this.#preamble();
    const head = preamble && this.#take(HEAD);
    if (!head) return undefined;
    const kind = head[1] as JavaClass["kind"];
    const name = (header.package === undefined ? "" : `${header.package}.`) + head[2];
    const location = { file, line: this.#text.slice(0, this.#at).split("\n").length };
    const extended = kind === "class" ? this.#take(EXTENDS) : null;
    const parents: Deferred<readonly JavaType[]> = extended ? all([this.#type(extended[1])]) : none;
    const interfaces = this.#types(kind === "interface" ? EXTENDS : IMPLEMENTS);
    if (!this.#mark("{") || !this.#body(kind) || this.#preamble()?.annotations !== none || !this.#mark(""))
      return undefined;
    const [fields, methods, enumConstants] = [all(this.#fields), all(this.#methods), all(this.#enumConstants)];
    const source: SourceClass = {
      name,
      outer: undefined,
      kind,
      typeVariables: NONE,
      supertypes: (scope) => [...parents(scope), ...interfaces(scope)],
      constants: this.#constants,
      declaration: (scope) => ({
        name,
        annotations: preamble.annotations(scope),
        doc: preamble.doc,
        kind,
        outer: undefined,
        abstract: false,
        typeParameters: NONE,
        superclass: parents(scope.header()).find((type) => type.kind === "class" && type.name !== OBJECT),
        interfaces: interfaces(scope.header()),
        fields: fields(scope),
        methods: methods(scope),
        constructors: extended ? NONE : undefined,
        enumConstants: enumConstants(scope),
        location,
      }),
    };
    const { imports, onDemand } = importsOf(header.imports.map((path) => path.split(".")));
    return { package: header.package ?? "", imports, onDemand, classes: [source] };
  }

  #body(kind: JavaClass["kind"]): boolean {
    for (let isOpen = true; ; ) {
      if (kind === "class" && this.#take(ACCESSORS)) continue;
      const preamble = this.#preamble();
      if (preamble === undefined) return false;
      if (kind === "class" && this.#field(preamble)) continue;
      if (preamble.annotations === none && this.#mark("}")) return true;
      if (kind === "class" || !isOpen) return false;
      if (kind === "interface") {
        if (!this.#method(preamble)) return false;
      } else {
        const name = this.#take(CONSTANT)?.[1];
        if (name === undefined) return false;
        this.#enumConstants.push((scope) => ({ name, annotations: preamble.annotations(scope), doc: preamble.doc }));
        isOpen = this.#mark(",");
        if (!isOpen) this.#mark(";");
      }
    }
  }

  #field(preamble: Preamble): boolean {
    const match = this.#take(FIELD);
    if (match !== null) {
      this.#fields.push(field(match[3] as string, this.#type(match[2]), match[1] === "public", preamble));
      return true;
    }
    const digits = this.#constants.size === 0 ? this.#take(SERIAL_VERSION)?.[1] : undefined;
    if (digits === undefined) return false;
    const constant = { type: "long", value: BigInt.asIntN(64, BigInt(digits)) };
    const plain = field("serialVersionUID", () => classType("long"), false, preamble);
    this.#constants.set("serialVersionUID", () => constant);
    const initializer = () => ({ kind: "constant", ...constant }) as const;
    this.#fields.push((scope) => ({ ...plain(scope), static: true, constant: constant.value, initializer }));
    return true;
  }

  #method(preamble: Preamble): boolean {
    const match = this.#take(METHOD);
    if (match === null) return false;
    const parameters: Deferred<JavaParameter>[] = [];
    while (!this.#mark(")")) {
      const annotations = parameters.length === 0 || this.#mark(",") ? this.#annotations() : undefined;
      const parameter = annotations && this.#take(PARAMETER);
      if (!parameter) return false;
      const name = parameter[2] as string;
      const type = this.#type(parameter[1]);
      parameters.push((scope) => ({ name, annotations: annotations(scope), doc: undefined, type: type(scope) }));
    }
    const name = match[2] as string;
    const returns = this.#type(match[1]);
    const throws = this.#types(THROWS);
    this.#methods.push((scope) => ({
      name,
      annotations: preamble.annotations(scope),
      doc: preamble.doc,
      abstract: true,
      typeParameters: NONE,
      parameters: all(parameters)(scope),
      returns: returns(scope),
      throws: throws(scope),
    }));
    return this.#mark(";");
  }

  #preamble(): Preamble | undefined {
    let doc: string | undefined;
    while (this.#next() === "/") {
      const isBlock = this.#text.startsWith("/*", this.#at);
      const end = this.#text.indexOf(isBlock ? "*/" : "\n", this.#at + 2);
      if (end < 0 || !(isBlock || this.#text.startsWith("//", this.#at))) return undefined;
      if (isBlock) doc = javadocOf(this.#text.slice(this.#at, end + 2)) ?? doc;
      this.#at = isBlock ? end + 2 : end;
    }
    const annotations = this.#annotations();
    return annotations && { doc, annotations };
  }

  #annotations(): Preamble["annotations"] | undefined {
    let match = this.#next() === "@" ? this.#take(ANNOTATION) : null;
    if (match === null) return none;
    const annotations: Deferred<Annotation>[] = [];
    for (; match !== null; match = this.#take(ANNOTATION)) {
      const values = new Map<string, Constant>();
      for (let isOpen = match[2] !== undefined; isOpen; ) {
        const attribute = this.#take(ATTRIBUTE);
        if (attribute === null) return undefined;
        isOpen = attribute[4] === ",";
        if (attribute[1] === undefined && (isOpen || values.size > 0)) return undefined;
        values.set(attribute[1] ?? "value", attribute[2] ?? JSON.parse(attribute[3] as string));
      }
      const path = (match[1] as string).split(".");
      annotations.push((scope) => ({ name: scope.annotationName(path), values }));
    }
    return all(annotations);
  }

  /** A list, if `first` matches. */
  #types(first: RegExp): Deferred<readonly JavaType[]> {
    const types: Deferred<JavaType>[] = [];
    for (let match = this.#take(first); match !== null; match = this.#take(NEXT_TYPE)) types.push(this.#type(match[1]));
    return types.length === 0 ? none : all(types);
  }

  #type(text = ""): Deferred<JavaType> {
    return this.#cache.plainType(text);
  }

  #mark(mark: string): boolean {
    if (this.#next() !== mark) return false;
    this.#at++;
    return true;
  }

  /** Passes over blanks. Empty at the end. */
  #next(): string {
    let next = this.#text.charAt(this.#at);
    while (next === " " || next === "\n" || next === "\t") next = this.#text.charAt(++this.#at);
    return next;
  }

  #take(expected: RegExp): RegExpExecArray | null {
    expected.lastIndex = this.#at;
    const match = expected.exec(this.#text);
    if (match !== null) this.#at = expected.lastIndex;
    return match;
  }
}

function field(
  name: string,
  type: Deferred<JavaType>,
  isPublic: boolean,
  { doc, annotations }: Preamble,
): Deferred<JavaField> {
  return (scope) => ({
    name,
    annotations: annotations(scope),
    doc,
    public: isPublic,
    static: false,
    transient: false,
    type: type(scope),
    constant: undefined,
    initializer: undefined,
  });
}
