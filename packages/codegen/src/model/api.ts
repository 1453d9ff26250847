/** What is generated for a Java API. Every choice has been made here; emitters only spell it. */
import type { Constant } from "./annotation.js";
import type { Declaration, JavaClass, JavaField, JavaMethod } from "./java-class.js";
import type { ClassType, JavaType, TypeParameter } from "./java-type.js";
import type { ServiceUse } from "./service-uses.js";

/** How a Java `long` appears in TypeScript. */
export type LongMode = "bigint" | "string" | "number";

export type InitialValue = Constant | readonly InitialValue[] | { readonly [key: string]: InitialValue };

/** A field's initializer. */
export interface Initial {
  /** Undefined if it cannot be evaluated. */
  readonly value: InitialValue | undefined;
}

/** A field, a parameter or a result. */
export interface Slot {
  /** For a result, the method. */
  readonly declaration: Declaration;
  /** Its name in TypeScript. */
  readonly localName: string;
  /** It bears the declaration's annotations, and the only wildcard in it is `?`. */
  readonly type: JavaType;
  /** Only for a field that starts as something else than null or zero. */
  readonly initial?: Initial | undefined;
}

export interface MethodSlot extends Slot {
  /** The erasure of the type as the method's own interface declares it, which is what the wire names. */
  readonly erased: string;
}

export interface ApiMethod {
  readonly declaration: JavaMethod;
  /** The service's interface, or the one that it inherits the method from. */
  readonly owner: JavaClass;
  readonly localName: string;
  /** The only variables that are left in the slots' types. */
  readonly typeParameters: readonly TypeParameter[];
  /** Without the `StreamObserver` that receives the responses. A stream of requests has the type of one message. */
  readonly parameters: readonly MethodSlot[];
  /** The erased parameter types of each method that it overrides, where they differ from its own. */
  readonly bridges: readonly (readonly string[])[];
  /** The value of a future, the body of an HTTP result, or one message of a stream. */
  readonly returns: MethodSlot;
  readonly future: boolean;
  readonly stream: "server" | "bidi" | undefined;
  readonly throws: readonly string[];
}

export interface ApiService {
  readonly declaration: JavaClass;
  /** The descriptor's name, which `Client` and `Server` are appended to. */
  readonly localName: string;
  /** Inherited ones too. */
  readonly methods: readonly ApiMethod[];
  /** Where it is exported and referenced, if the run selects by that. */
  readonly uses: readonly ServiceUse[];
}

export interface ApiClass {
  readonly declaration: JavaClass;
  readonly localName: string;
  /** A container is a class that extends a collection or a map of the JDK. */
  readonly form: "object" | "exception" | "enum" | "container";
  /** The class with its own type variables, then all that it extends or implements, in terms of those. */
  readonly supertypes: readonly ClassType[];
  /** The class's own fields that travel. */
  readonly fields: readonly Slot[];
  /** Whether some slot is declared as this class, so that a value may arrive without `$class`. */
  readonly declared: boolean;
  /** Whether it may stand where another class is declared, and is then named by `$class`. */
  readonly substitute: boolean;
  /** The generated classes that may stand where it, or a declared ancestor of it, is expected. */
  readonly subtypes: readonly string[];
  /** If `localName` is the union of a class with its subtypes: the name of the interface with its own fields. */
  readonly fieldsName: string | undefined;
}

export interface ApiConstants {
  readonly declaration: JavaClass;
  readonly localName: string;
  readonly fields: readonly JavaField[];
}

/** A class that the API uses and that no input has. */
export interface MissingType {
  readonly name: string;
  /** Even its package is not certain. */
  readonly guessed: boolean;
  /** The selected interfaces that extend it, and so lack its methods. */
  readonly heirs: readonly string[];
}

/** Each list is sorted by Java name. */
export interface Api {
  readonly services: readonly ApiService[];
  /** The interfaces that a parameter may be a callback of. Those that are services too are the same objects. */
  readonly listeners: ReadonlyMap<string, ApiService>;
  readonly classes: ReadonlyMap<string, ApiClass>;
  readonly constants: readonly ApiConstants[];
  /** The supplied annotations that the services and their methods bear. */
  readonly annotationTypes: ReadonlyMap<string, JavaClass>;
  readonly missing: readonly MissingType[];
  /** The interfaces that were left out because their methods take protobuf messages. */
  readonly protobufServices: readonly string[];
  /** The interfaces that were left out because they are mappers or repositories. */
  readonly persistence: readonly string[];
  /** Every name that is exported. */
  readonly localNames: ReadonlySet<string>;
}

export function isAbstract({ kind, abstract }: JavaClass): boolean {
  return abstract || kind === "interface";
}

/** The listener that a parameter may be a callback of. A listener's own methods take none. */
export function listenerOf(api: Api, service: ApiService, method: ApiMethod, { type }: Slot): ApiService | undefined {
  const mayTake = method.stream === undefined && !api.listeners.has(service.declaration.name);
  return mayTake && type.kind === "class" ? api.listeners.get(type.name) : undefined;
}

export function slotsOf({ parameters, returns }: ApiMethod): MethodSlot[] {
  return [...parameters, returns];
}
