/**
 * Java classes as they are declared. Sources, class files and published service definitions all fill this form.
 * Every class name is a binary name (`com.acme.Order$Item`), and nothing inherited is repeated.
 */
import type { Annotation, AnnotationValues, Constant } from "./annotation.js";
import type { Location } from "./codegen-error.js";
import type { Expression } from "./expression.js";
import type { JavaType, TypeParameter } from "./java-type.js";

export type { TypeParameter };

export interface Declaration {
  readonly name: string;
  /** Those on the declaration, and those on its outermost type. `java.lang.Deprecated` is among them. */
  readonly annotations: readonly Annotation[];
  /** The Javadoc, without its delimiters and leading asterisks. */
  readonly doc?: string | undefined;
}

export interface JavaField extends Declaration {
  readonly type: JavaType;
  readonly public: boolean;
  readonly static: boolean;
  readonly transient: boolean;
  /** The value of a static final field whose initializer is a constant expression. */
  readonly constant?: Constant | undefined;
  /** What it holds in a new object, or for good if it is static and final. Undefined if nothing is assigned. */
  readonly initializer?: (() => Expression | undefined) | undefined;
}

/** A parameter whose name the input lacks is called `arg0`, `arg1`, ..., as in Java's reflection. */
export interface JavaParameter extends Declaration {
  /** An array for varargs. */
  readonly type: JavaType;
}

export interface JavaMethod extends Declaration {
  /** False for a default method. */
  readonly abstract: boolean;
  readonly typeParameters: readonly TypeParameter[];
  readonly parameters: readonly JavaParameter[];
  readonly returns: JavaType;
  readonly throws: readonly JavaType[];
  /** For an annotation's element that has a default: that value, under the element's name. */
  readonly default?: AnnotationValues | undefined;
}

export interface JavaClass extends Declaration {
  readonly kind: "class" | "interface" | "enum" | "record" | "annotation";
  /** The binary name of the class that this one is a member of. */
  readonly outer?: string | undefined;
  /** The `abstract` modifier of a class. False for the other kinds. */
  readonly abstract: boolean;
  readonly typeParameters: readonly TypeParameter[];
  /** Absent for `Object`, `Enum` and `Record`. */
  readonly superclass?: JavaType | undefined;
  readonly interfaces: readonly JavaType[];
  /** In declaration order: a record's components too, but no enum constant and nothing synthetic. */
  readonly fields: readonly JavaField[];
  /** Instance methods that are neither private nor synthetic. Those of a class matter only for their annotations. */
  readonly methods: readonly JavaMethod[];
  /** The parameters of each constructor. Only for a class with a superclass, and only if the input tells. */
  readonly constructors?: readonly (readonly JavaParameter[])[] | undefined;
  readonly enumConstants: readonly Declaration[];
  readonly location: Location;
}

/** The classes of one input, without local and anonymous ones. Each is read when it is first asked for. */
export type ClassLibrary = ReadonlyMap<string, () => JavaClass>;
