/**
 * Predicts which exception classes a Java consumer loads in its default, strict mode. It reads any other as a
 * map, takes that for a network failure, and calls again. See Dubbo's `SerializeSecurityConfigurator`.
 */
import type { Schema } from "../core/schema/schema.js";
import type { Shape } from "../core/schema/shape.js";
import type { Service } from "../core/service.js";

/** The exceptions in Dubbo's `security/serialize.allowlist` that every version has. */
const BUNDLED =
  /^(?:java\.lang\.(?:(?:|IllegalAccess|IllegalArgument|IllegalMonitorState|IllegalState|IllegalThreadState|IndexOutOfBounds|Instantiation|Interrupted|NegativeArraySize|NoSuchField|NoSuchMethod|NullPointer|NumberFormat|Runtime|Security|StringIndexOutOfBounds|TypeNotPresent)Exception|(?:IllegalAccess|Instantiation|Internal|Linkage|NoClassDefFound|NoSuchField|NoSuchMethod|OutOfMemory|StackOverflow|Verify)Error)|org\.apache\.dubbo\.rpc\.RpcException|(?:org\.apache|com\.alibaba)\.dubbo\.rpc\.service\.GenericException)$/;

/** Java trusts the first three levels of the package of each class that an interface mentions. */
const TRUSTED_LEVELS = 3;
/** Bounds the walk, since a generic class can expand without end. */
const MAX_SHAPES = 10_000;

export class AllowList {
  readonly #scopes = new WeakMap<Service, ReadonlySet<string>>();

  /** Without a `service`, every exception of the schema is taken to be in a trusted package. */
  allows(className: string, schema: Schema, declared: readonly string[], service: Service | undefined): boolean {
    if (declared.includes(className) || BUNDLED.test(className)) return true;
    // The consumer may not even have a class that is not part of the API.
    if (schema.find(className) === undefined) return false;
    if (service === undefined) return true;
    let scopes = this.#scopes.get(service);
    if (scopes === undefined) {
      scopes = trustedScopes(service);
      this.#scopes.set(service, scopes);
    }
    return scopes.has(scopeOf(className));
  }
}

function scopeOf(className: string): string {
  return className.split(".", TRUSTED_LEVELS).join(".");
}

function trustedScopes(service: Service): Set<string> {
  const shapes = new Set<Shape>();
  for (const method of service.methods) {
    if (method.format !== "java") continue;
    shapes.add(method.returns);
    for (const { shape } of method.parameters) shapes.add(shape);
    for (const className of method.throws) shapes.add(method.schema.resolve(className));
  }
  for (const shape of shapes) {
    if (shapes.size > MAX_SHAPES) break;
    if (shape.kind === "list") shapes.add(shape.element);
    else if (shape.kind === "map") shapes.add(shape.key).add(shape.value);
    else if (shape.kind === "object") for (const field of shape.fields) shapes.add(field.shape);
  }
  return new Set([service.name, ...[...shapes].map(({ className }) => className)].map(scopeOf));
}
