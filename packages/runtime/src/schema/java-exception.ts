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

  override get name(): string {
    return this.$class?.slice(this.$class.lastIndexOf(".") + 1) ?? this.constructor.name;
  }
}
