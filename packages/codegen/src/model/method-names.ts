import type { ApiMethod } from "./api.js";
import { bind, erasureOf, substitute } from "./java-type.js";
import { byName, capitalize, identifier, unusedName, withoutPackage } from "./naming.js";

/** A client with `then` would pass for a promise, and every server inherits the members of `Object.prototype`. */
export function isReserved(name: string): boolean {
  return name === "then" || name === "toJSON" || name in Object.prototype;
}

/**
 * Gives each method a name of its own. An overload's name ends in its parameter types: `findLong`, `findStringInt`.
 * The order of `all` has no bearing on any name. Those whose names are `chosen` do not count as overloads.
 */
export function nameMethods(all: readonly ApiMethod[], chosen: ReadonlyMap<ApiMethod, string>): ApiMethod[] {
  const methods = all.filter((method) => !chosen.has(method));
  const own = methods.map(({ declaration }) => declaration.name);
  const isPlain = (name: string): boolean => identifier(name) === name && !isReserved(name);
  if (chosen.size === 0 && new Set(own).size === own.length && own.every(isPlain)) return methods;
  const counts = new Map<string, number>();
  const count = (name: string): void => void counts.set(name, (counts.get(name) ?? 0) + 1);
  const described = methods.map((method) => {
    const { name } = method.declaration;
    const bounds = bind(method.typeParameters);
    const types = method.parameters.map(({ type }) => erasureOf(substitute(type, bounds)));
    const stream = method.stream === undefined ? "" : "Stream";
    const short = name + types.map((type) => words(withoutPackage(type))).join("") + stream;
    count(`name ${name}`);
    count(`short ${name} ${short}`);
    return {
      method,
      short,
      long: name + types.map(words).join("") + stream,
      name: `${name}(${types}) ${method.stream}`,
    };
  });
  const wishes = described.map((each) => {
    const { name } = each.method.declaration;
    const overload = counts.get(`short ${name} ${each.short}`) === 1 ? each.short : each.long;
    return { ...each, wish: counts.get(`name ${name}`) === 1 ? name : overload };
  });
  const keepsName = ({ wish, method }: (typeof wishes)[number]): number =>
    Number(wish === method.declaration.name && !isReserved(wish));
  const taken = new Set(chosen.values());
  const names = new Map(chosen);
  for (const { method, wish } of wishes.sort((a, b) => keepsName(b) - keepsName(a) || byName(a, b))) {
    const localName = unusedName(identifier(wish), (name) => taken.has(name) || isReserved(name));
    taken.add(localName);
    names.set(method, localName);
  }
  return all.map((method) => ({ ...method, localName: names.get(method) ?? method.localName }));
}

function words(type: string): string {
  return type.replaceAll("[]", ".Array").split(/[.$]/).map(capitalize).join("");
}
