import { hasBrand, inheritsFrom } from "../v8/copies.js";

const BRAND = Symbol.for("dubbo-ts.JavaException");

/** An exception's own fields, and the usual `cause`. */
export type JavaExceptionInit<Fields = unknown> = Partial<Fields> & { readonly cause?: unknown };

/**
 * A Java `Throwable`. Generated exception classes extend it; one of a class that was not generated
 * arrives as this class itself, with the Java name in `$class` and its fields as properties.
 */
export class JavaException extends Error {
  /** The binary name of the Java class. Each generated subclass overrides it. */
  static readonly className: string = "java.lang.RuntimeException";

  /** The binary name of the Java class that this instance travels as. */
  readonly $class: string;

  constructor(message?: string, init: JavaExceptionInit<{ $class: string }> = {}) {
    const { cause, $class = new.target.className, ...fields } = init;
    super(message, cause === undefined ? undefined : { cause });
    this.$class = $class;
    Object.defineProperties(this, Object.getOwnPropertyDescriptors(fields));
  }

  /** @internal */
  get [BRAND](): true {
    return true;
  }

  /** @internal Holds across copies of this package and of generated code, whose classes go by their Java names. */
  static override [Symbol.hasInstance](value: unknown): boolean {
    // biome-ignore lint/complexity/noThisInStatic: a subclass inherits this method
    return isInstance(value, this);
  }

  override get name(): string {
    return this.$class?.slice(this.$class.lastIndexOf(".") + 1) ?? this.constructor.name;
  }
}

function isInstance(value: unknown, type: typeof JavaException): boolean {
  if (!hasBrand(value, BRAND)) return false;
  if (type === JavaException || inheritsFrom(value, type)) return true;
  return Object.hasOwn(type, "className") && generatedClassesOf(value).includes(type.className);
}

/** The Java names of an exception's class and superclasses, as far as they were generated. Nearest first. */
export function generatedClassesOf(exception: object): string[] {
  const names: string[] = [];
  let prototype = Object.getPrototypeOf(exception);
  for (; prototype !== null && !Object.hasOwn(prototype, BRAND); prototype = Object.getPrototypeOf(prototype)) {
    if (Object.hasOwn(prototype.constructor, "className")) names.push(prototype.constructor.className);
  }
  return names;
}
