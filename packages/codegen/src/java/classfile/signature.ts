import { classType, type JavaType, type TypeParameter } from "../../model/java-type.js";
import { malformed } from "./byte-reader.js";

const PRIMITIVES = new Map(
  Object.entries({
    B: "byte",
    C: "char",
    D: "double",
    F: "float",
    I: "int",
    J: "long",
    S: "short",
    V: "void",
    Z: "boolean",
  }),
);
const IDENTIFIER = /^[\p{L}\p{Nl}\p{Sc}\p{Pc}][\p{L}\p{Nl}\p{Sc}\p{Pc}\p{Nd}\p{Mn}\p{Mc}]*$/u;
/** The JVM's limit on an array's dimensions, and one more for its element. */
const MAX_DEPTH = 256;

export interface MethodSignature {
  readonly typeParameters: readonly TypeParameter[];
  readonly parameters: readonly JavaType[];
  readonly returns: JavaType;
  readonly throws: readonly JavaType[];
}

/** The JVM allows nearly any name, but the rest of the generator counts on Java's. */
export function isIdentifier(name: string): boolean {
  return IDENTIFIER.test(name);
}

/** `com.acme.Order$Item` for `com/acme/Order$Item`. */
export function binaryName(internal: string): string {
  const parts = internal.split("/");
  return parts.every(isIdentifier) ? parts.join(".") : malformed(`${JSON.stringify(internal)} is not a Java name`);
}

export function parseType(signature: string): JavaType {
  const parser = new Parser(signature);
  return parser.finish(parser.type());
}

/** The first of `supertypes` is the superclass. */
export function parseClassSignature(signature: string): { typeParameters: TypeParameter[]; supertypes: JavaType[] } {
  const parser = new Parser(signature);
  const typeParameters = parser.typeParameters();
  const supertypes: JavaType[] = [];
  do supertypes.push(parser.type());
  while (parser.at("L"));
  return parser.finish({ typeParameters, supertypes });
}

export function parseMethodSignature(signature: string): MethodSignature {
  const parser = new Parser(signature);
  const typeParameters = parser.typeParameters();
  const parameters: JavaType[] = [];
  parser.expect("(");
  while (!parser.accept(")")) parameters.push(parser.type());
  const returns = parser.type();
  const throws: JavaType[] = [];
  while (parser.accept("^")) throws.push(parser.type());
  return parser.finish({ typeParameters, parameters, returns, throws });
}

function isObject(type: JavaType): boolean {
  return type.kind === "class" && type.name === "java.lang.Object";
}

/** Reads signatures (JVMS 4.7.9.1), of which descriptors are a subset. */
class Parser {
  readonly #text: string;
  #offset = 0;

  constructor(text: string) {
    this.#text = text;
  }

  at(character: string): boolean {
    return this.#text[this.#offset] === character;
  }

  accept(character: string): boolean {
    const found = this.at(character);
    if (found) this.#offset++;
    return found;
  }

  expect(character: string): void {
    if (!this.accept(character)) this.#fail();
  }

  finish<T>(result: T): T {
    return this.#offset === this.#text.length ? result : this.#fail();
  }

  typeParameters(): TypeParameter[] {
    const parameters: TypeParameter[] = [];
    if (!this.accept("<")) return parameters;
    do {
      const name = this.#name();
      const bounds: JavaType[] = [];
      // The first colon stands alone when all bounds are interfaces.
      while (this.accept(":")) if (!this.at(":")) bounds.push(this.type());
      parameters.push({ name, bounds: bounds.length === 1 && bounds.every(isObject) ? [] : bounds });
    } while (!this.accept(">"));
    return parameters;
  }

  type(depth = 1): JavaType {
    if (depth > MAX_DEPTH) malformed(`a type in it nests more than ${MAX_DEPTH} deep`);
    if (this.accept("[")) return { kind: "array", element: this.type(depth + 1) };
    if (this.accept("L")) return this.#classType(depth);
    if (!this.accept("T")) return classType(PRIMITIVES.get(this.#text[this.#offset++] ?? "") ?? this.#fail());
    const name = this.#name();
    this.expect(";");
    return { kind: "variable", name };
  }

  /** Of `Outer<A>.Inner<B>`, only the arguments of `Inner` are kept. */
  #classType(depth: number): JavaType {
    const names: string[] = [];
    let args: JavaType[];
    do {
      names.push(this.#name());
      args = [];
      if (this.accept("<")) while (!this.accept(">")) args.push(this.#argument(depth + 1));
    } while (this.accept("."));
    this.expect(";");
    return { kind: "class", name: names.join("$"), args };
  }

  #argument(depth: number): JavaType {
    if (this.accept("+")) return { kind: "wildcard", bound: this.type(depth) };
    if (this.accept("-")) this.type(depth);
    else if (!this.accept("*")) return this.type(depth);
    return { kind: "wildcard" };
  }

  #name(): string {
    const start = this.#offset;
    while (!".;:<>".includes(this.#text[this.#offset] ?? this.#fail())) this.#offset++;
    return binaryName(this.#text.slice(start, this.#offset));
  }

  #fail(): never {
    return malformed(`the signature ${JSON.stringify(this.#text.slice(0, 200))} is not valid`);
  }
}
