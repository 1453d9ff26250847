/** A generic call carries the method that it stands for in its arguments, and Dubbo's policies look through it. */
import type { Invocation } from "./invoker.js";

export function isGenericCall({ method, args }: Invocation): boolean {
  return (method.name === "$invoke" || method.name === "$invokeAsync") && typeof args[0] === "string";
}

export function calledName(invocation: Invocation): string {
  return isGenericCall(invocation) ? (invocation.args[0] as string) : invocation.method.name;
}
