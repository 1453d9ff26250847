import type { MethodDeclaration, MethodSignature, Type } from "ts-morph";
import { asyncReturnType } from "./server-interface.js";

/** Whether a method still takes what the API passes, and returns what it expects. The context may be left out. */
export function matches(method: MethodDeclaration, expected: MethodSignature): boolean {
  const [own, passed] = [method.getParameters(), expected.getParameters()];
  if (own.length > passed.length || own.length < passed.length - 1) return false;
  const takesAll = passed.slice(0, own.length).every((parameter, position) => {
    const texts = [parameter, own[position]].map((each) => each?.getTypeNode()?.getText());
    return fits(parameter.getType().getNonNullableType(), own[position]?.getType(), texts);
  });
  const texts = [asyncReturnType(expected), method.getReturnTypeNode()?.getText()];
  return takesAll && fits(method.getReturnType(), expected.getReturnType(), texts);
}

/** Where the runtime is not installed, its types are `any`, and only the texts can tell. */
function fits(source: Type, target: Type | undefined, [expected, written]: readonly (string | undefined)[]): boolean {
  if (target === undefined || written === undefined || written === "any")
    return target === undefined || source.isAssignableTo(target);
  if (written.replace(/\s/g, "") === expected?.replace(/\s/g, "")) return true;
  return !source.isAny() && !target.isAny() && source.isAssignableTo(target);
}
