import type { Invocation, Invoker, Result } from "../core/invoker.js";

/**
 * Calls an Invoker that a user may have written, and so may throw or give no promise. An async function would do the
 * same with two more promises, for each of which Node.js runs hooks once an asynchronous context is in use.
 */
export function invokeSafely(invoker: Invoker, invocation: Invocation): Promise<Result> {
  try {
    return Promise.resolve(invoker.invoke(invocation));
  } catch (error) {
    return Promise.reject(error);
  }
}
