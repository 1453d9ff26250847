import type { Service } from "../../core/service.js";
import type { Rule } from "./rule.js";

type Options = Readonly<Record<string, unknown>>;

/** Lays a service's options over the app's. Filters, routers and parameters add up; the rest replace. */
export function withDefaults<T extends object>(defaults: Partial<T> | undefined, options: T): T {
  const merged: Record<string, unknown> = { ...defaults };
  for (const [name, value] of Object.entries(options)) {
    if (name === "filters" || name === "routers") merged[name] = [merged[name] ?? [], value ?? []].flat();
    else if (name === "parameters") merged[name] = { ...(merged[name] as Options), ...value };
    else merged[name] = value ?? merged[name];
  }
  return merged as T;
}

/** The options that the user set, under Dubbo's keys: `timeout`, `find.retries`. */
export function dubboSettings(
  service: Service,
  rules: Readonly<Record<string, Rule>>,
  options: { readonly parameters?: Options | undefined; readonly methods?: Options | undefined },
): Map<string, string> {
  const settings = new Map(Object.entries(options.parameters ?? {}).map(([key, value]) => [key, String(value)]));
  const add = (prefix: string, source: object): void => {
    for (const [name, value] of Object.entries(source)) {
      const key = rules[name]?.dubboKey;
      // A strategy that is passed as a value has no name to publish.
      const printable = Array.isArray(value) || (typeof value !== "object" && typeof value !== "function");
      if (key !== undefined && printable && value !== undefined && value !== "") settings.set(prefix + key, `${value}`);
    }
  };
  add("", options);
  const methods = new Map(Object.entries(options.methods ?? {}));
  for (const method of service.methods) add(`${method.name}.`, methods.get(method.localName) ?? {});
  return settings;
}
