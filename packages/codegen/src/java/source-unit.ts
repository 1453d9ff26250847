/** What is kept of a parsed source file. Names can be resolved only when all inputs are known, so that part waits. */
import type { CodegenError } from "../model/codegen-error.js";
import type { JavaClass } from "../model/java-class.js";
import type { JavaType } from "../model/java-type.js";
import type { TypedConstant } from "./literal.js";
import type { EnclosingClass, FileScope, Scope } from "./scope.js";

export type Deferred<T> = (scope: Scope) => T;

export interface SourceUnit extends FileScope {
  readonly classes: readonly SourceClass[];
}

export interface SourceClass extends EnclosingClass {
  readonly outer: SourceClass | undefined;
  readonly kind: JavaClass["kind"];
  readonly supertypes: Deferred<readonly JavaType[]>;
  /** The final fields that have an initializer. */
  readonly constants: ReadonlyMap<string, Deferred<TypedConstant | undefined>>;
  readonly declaration: Deferred<JavaClass>;
}

/** A file that could not be read. It stops a run only if one of its classes is needed. */
export interface BrokenSource {
  readonly error: CodegenError;
  /** The classes that it seems to declare. */
  readonly classes: readonly string[];
  /** Those of them that may be services. */
  readonly interfaces: readonly string[];
  /** The simple names that it seems to extend or implement. */
  readonly parents: readonly string[];
}
