import type { Service } from "../../core/service.js";
import { checkOption, fields, type Rule } from "../../options/option-rule.js";

export type Options = Readonly<Record<string, unknown>>;
export type Methods = Readonly<Record<string, object | undefined>>;

/** The three places where a service's options are given, the weakest first. */
interface Layers<T> {
  readonly defaults: Partial<T> | undefined;
  readonly given: T;
  /** By interface name, with methods by their names on the wire. */
  readonly configured: Readonly<Record<string, T>> | undefined;
}

/** Checks a service's options and merges them. `where` starts the message of a TypeError. */
export function serviceOptions<
  T extends { readonly interface?: string | undefined; readonly methods?: Methods | undefined },
>(
  service: Service,
  rules: Readonly<Record<string, Rule>>,
  { defaults, given, configured = {} }: Layers<T>,
  where: string,
): T {
  checkOption(fields(rules), given, where);
  const options = withDefaults(defaults, given);
  const names = [given.interface ?? service.name, service.proto?.javaInterface];
  const [name, override] = Object.entries(configured).find(([key]) => names.includes(key)) ?? [];
  if (override === undefined) return options;
  const methods = Object.entries(override.methods ?? {}).flatMap(([key, settings]) => {
    const overloads = service.methods.filter((method) => method.name === key).map(({ localName }) => localName);
    return (overloads.length > 0 ? overloads : [key]).map((localName) => [localName, settings]);
  });
  const local = { ...override, methods: Object.fromEntries(methods) };
  checkOption(fields(rules), local, `the configuration of ${name}`);
  return withDefaults<T>(options as Partial<T>, local);
}

/** Lays options over weaker ones. Filters, routers, parameters and methods add up; the rest replace. */
export function withDefaults<T extends object>(defaults: Partial<T> | undefined, options: T): T {
  const merged: Record<string, unknown> = { ...defaults };
  for (const [name, value] of Object.entries(options)) {
    if (name === "filters" || name === "routers") merged[name] = [merged[name] ?? [], value ?? []].flat();
    else if (name === "parameters") merged[name] = { ...(merged[name] as Options), ...value };
    else if (name === "methods") merged[name] = withMethodDefaults(merged[name] as Methods | undefined, value ?? {});
    else merged[name] = value ?? merged[name];
  }
  return merged as T;
}

function withMethodDefaults(defaults: Methods | undefined, methods: Methods): Methods {
  const below = new Map(Object.entries(defaults ?? {}));
  const merged = Object.entries(methods).map(([name, options]) => [name, withDefaults(below.get(name), options ?? {})]);
  return { ...defaults, ...Object.fromEntries(merged) };
}
