/** How an Error stands for a Java exception, in any serialization. */
import { messageOf } from "../core/rpc-error.js";
import { generatedClassesOf, JavaException } from "../schema/java-exception.js";
import { isError } from "../v8/realms.js";
import { defineProperty } from "./properties.js";

export const RUNTIME_EXCEPTION = "java.lang.RuntimeException";

/** A Java field called `message` overrides `getMessage` by custom, so it is the Error's message. */
export function setField(error: Error, property: string, value: unknown): void {
  if (property !== "message" || typeof value === "string") defineProperty(error, property, value);
}

/** The exception's class, or else its nearest generated superclass, that Java will load. */
export function classToSend(error: JavaException, allows: ((className: string) => boolean) | undefined): string {
  if (allows === undefined || allows(error.$class)) return error.$class;
  return generatedClassesOf(error).find((className) => allows(className)) ?? RUNTIME_EXCEPTION;
}

export function messageIfAny(error: Error): string | null {
  return error.message === "" && !Object.hasOwn(error, "message") ? null : messageOf(error);
}

export function describe(error: Error): string {
  const name = error instanceof JavaException ? error.$class : error.name;
  return [name === "Error" ? "" : name, messageOf(error)].filter((part) => part !== "").join(": ");
}

export function toError(thrown: unknown): Error {
  return isError(thrown) ? thrown : Object.assign(new Error(messageOf(thrown)), { stack: "" });
}
