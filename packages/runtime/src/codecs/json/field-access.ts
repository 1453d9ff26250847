/**
 * Moves the fields of one class between an object and a list. Code that is shared by all classes would
 * look each property up by name, so a function is compiled for each; keys enter it only as string literals.
 */

import { setProperty } from "../../v8/set-property.js";
import { getProperty, type Properties } from "../properties.js";

/** For each list of keys, the value under the first that has one, else null or undefined. What every object inherits does not count. */
export function fieldGetter(keys: readonly (readonly string[])[]): (source: Properties) => unknown[] {
  const first = ([name, ...rest]: readonly string[]): string => {
    const value = name === undefined ? "undefined" : `it[${JSON.stringify(name)}]`;
    return rest.length === 0 ? value : `either(${value}, ${first(rest)})`;
  };
  const values = keys.map(first);
  return (
    compile(keys.flat(), `[${values.join(", ")}]`) ??
    ((source) =>
      keys.map((names) => names.reduce<unknown>((found, name) => either(found, getProperty(source, name)), undefined)))
  );
}

/** Like `??`, but a null is kept where the other is missing. */
export function either(first: unknown, second: unknown): unknown {
  return first ?? (second === undefined ? first : second);
}

export function objectBuilder(keys: readonly string[]): (values: readonly unknown[]) => Properties {
  const members = keys.map((key, index) => `${JSON.stringify(key)}: it[${index}]`);
  return compile(keys, `{ ${members.join(", ")} }`) ?? ((values) => assignFields({}, keys, values));
}

export function assignFields(target: Properties, keys: readonly string[], values: readonly unknown[]): Properties {
  for (const [index, key] of keys.entries()) setProperty(target, key, values[index]);
  return target;
}

function compile<F>(keys: readonly string[], expression: string): F | undefined {
  if (keys.some((key) => key in Object.prototype)) return undefined;
  try {
    return new Function("either", `return (it) => (${expression});`)(either) as F;
  } catch (error) {
    // Node.js was started with --disallow-code-generation-from-strings.
    if (error instanceof EvalError) return undefined;
    throw error;
  }
}
