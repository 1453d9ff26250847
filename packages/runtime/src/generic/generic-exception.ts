/** A generic caller has none of the API's classes, so exceptions travel as Dubbo's `GenericException`. */

import { messageOf, RpcError } from "../core/rpc-error.js";
import { JavaException } from "../schema/java-exception.js";

/** Every version of Dubbo has this one, and it is the one that a typed Java consumer unwraps. */
const SENT_AS = "com.alibaba.dubbo.rpc.service.GenericException";
const CLASSES: readonly unknown[] = [SENT_AS, "org.apache.dubbo.rpc.service.GenericException"];

/** An RpcError stays what it is: Triple sends it as a status. */
export function wrapException(error: Error): Error {
  const known = error instanceof JavaException;
  if (error instanceof RpcError || (known && CLASSES.includes(error.$class))) return error;
  const exceptionClass = known ? error.$class : JavaException.className;
  const exceptionMessage = messageOf(error);
  const wrapper = new JavaException(`${exceptionClass}: ${exceptionMessage}`, { $class: SENT_AS });
  return Object.assign(wrapper, { exceptionClass, exceptionMessage, stack: error.stack ?? "" });
}

/** The wrapper's own message is the stack trace that Java printed. */
export function unwrapException(error: Error): Error {
  const { $class, exceptionClass, exceptionMessage } = error as Error & Record<string, unknown>;
  if (!CLASSES.includes($class) || typeof exceptionClass !== "string") return error;
  const message = typeof exceptionMessage === "string" ? exceptionMessage : undefined;
  const stack = /\n\tat /.test(error.message) ? error.message : error.stack;
  return Object.defineProperty(new JavaException(message, { $class: exceptionClass }), "stack", { value: stack });
}
