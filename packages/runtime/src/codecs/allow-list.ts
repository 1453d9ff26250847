/**
 * Predicts which exception classes a Java consumer loads in its default, strict mode. It reads any other as a
 * map, takes that for a network failure, and calls again. See Dubbo's `SerializeSecurityConfigurator`.
 */

import type { Service } from "../core/service.js";
import type { Shape } from "../schema/shape.js";

/** The exceptions in Dubbo's `security/serialize.allowlist` that every version has. */
const BUNDLED =
  /^(?:java\.lang\.(?:(?:|IllegalAccess|IllegalArgument|IllegalMonitorState|IllegalState|IllegalThreadState|IndexOutOfBounds|Instantiation|Interrupted|NegativeArraySize|NoSuchField|NoSuchMethod|NullPointer|NumberFormat|Runtime|Security|StringIndexOutOfBounds|TypeNotPresent)Exception|(?:IllegalAccess|Instantiation|Internal|Linkage|NoClassDefFound|NoSuchField|NoSuchMethod|OutOfMemory|StackOverflow|Verify)Error)|org\.apache\.dubbo\.rpc\.RpcException|(?:org\.apache|com\.alibaba)\.dubbo\.rpc\.service\.GenericException)$/;

/** Bounds the walk, since a generic class can expand without end. */
const MAX_SHAPES = 10_000;

export class AllowList {
  readonly #mentioned = new WeakMap<Service, readonly string[]>();

  /** As in Java, an entry allows every name that begins with it. */
  allows(className: string, entries: readonly string[], service: Service | undefined): boolean {
    const covers = (entry: string): boolean => className.startsWith(entry);
    if (entries.some(covers) || BUNDLED.test(className)) return true;
    if (service === undefined) return false;
    let mentioned = this.#mentioned.get(service);
    if (mentioned === undefined) {
      mentioned = mentionedExceptions(service);
      this.#mentioned.set(service, mentioned);
    }
    return mentioned.includes(className);
  }
}

/** Java allows what an interface's methods mention, and those classes' fields, but not their subclasses. */
function mentionedExceptions(service: Service): string[] {
  const shapes = new Set<Shape>();
  for (const method of service.methods) {
    if (method.format !== "java") continue;
    shapes.add(method.returns);
    for (const { shape } of method.parameters) shapes.add(shape);
    for (const className of method.throws) shapes.add(method.schema.resolve(className));
  }
  for (const shape of shapes) {
    if (shapes.size > MAX_SHAPES) break;
    if (shape.kind === "list" && shape.implementation !== undefined) shapes.add(shape.element);
    else if (shape.kind === "map") shapes.add(shape.key).add(shape.value);
    else if (shape.kind === "object") for (const field of shape.fields) shapes.add(field.shape);
  }
  return [...shapes].flatMap((shape) => (shape.kind === "object" && shape.exception ? [shape.className] : []));
}
