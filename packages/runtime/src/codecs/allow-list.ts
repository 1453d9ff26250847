/**
 * Predicts which exception classes a Java consumer loads in its default, strict mode. It reads any other as a
 * map, takes that for a network failure, and calls again. See Dubbo's `SerializeSecurityConfigurator`.
 */

import type { Service } from "../core/service.js";
import { mentionedShapes } from "../core/service-shapes.js";

/** The exceptions in Dubbo's `security/serialize.allowlist` that every version has. */
const BUNDLED =
  /^(?:java\.lang\.(?:(?:|IllegalAccess|IllegalArgument|IllegalMonitorState|IllegalState|IllegalThreadState|IndexOutOfBounds|Instantiation|Interrupted|NegativeArraySize|NoSuchField|NoSuchMethod|NullPointer|NumberFormat|Runtime|Security|StringIndexOutOfBounds|TypeNotPresent)Exception|(?:IllegalAccess|Instantiation|Internal|Linkage|NoClassDefFound|NoSuchField|NoSuchMethod|OutOfMemory|StackOverflow|Verify)Error)|org\.apache\.dubbo\.rpc\.RpcException|(?:org\.apache|com\.alibaba)\.dubbo\.rpc\.service\.GenericException)$/;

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
  return mentionedShapes(service, false).flatMap((shape) =>
    shape.kind === "object" && shape.exception ? [shape.className] : [],
  );
}
