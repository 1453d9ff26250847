import { type Api, type ApiMethod, slotsOf } from "./api.js";
import { erasureOf, type JavaType } from "./java-type.js";
import { isPlatformClass, OBJECT } from "./jdk-types.js";
import { formOf } from "./type-form.js";

/** `open` is `Object`, a raw type or a wildcard; `unmapped` is a class of the platform that has no form in TypeScript. */
export type UnknownCause = "missing" | "unmapped" | "open";

/** Why a method has `unknown` in its signature, if it has: the cause that the user can do most about, and its types. */
export function unknownIn(method: ApiMethod, { classes }: Api): { cause: UnknownCause; types: string[] } | undefined {
  const names: string[] = [];
  const visit = (type: JavaType, open: readonly string[]): void => {
    const form = formOf(type, classes);
    const name = erasureOf(type);
    if (form.kind === "unknown") names.push(name);
    else if (form.kind === "list") visit(form.element, open);
    else if (form.kind === "map") for (const each of [form.key, form.value]) visit(each, open);
    // The bound that stands for a missing argument may be the class itself.
    else if (form.kind === "generated" && open.filter((each) => each === name).length < 3) {
      for (const each of form.args) visit(each, [...open, name]);
    }
  };
  for (const { type } of slotsOf(method)) visit(type, []);
  const causeOf = (name: string): UnknownCause =>
    name === OBJECT ? "open" : isPlatformClass(name) ? "unmapped" : "missing";
  const cause = (["missing", "unmapped", "open"] as const).find((each) => names.some((name) => causeOf(name) === each));
  return cause && { cause, types: names.filter((name) => causeOf(name) === cause) };
}
