import type { Service } from "../../core/service.js";
import { normalizeVersion, type ServiceKey } from "../../core/service-table.js";
import type { Rule } from "../../options/option-rule.js";
import type { Methods, Options } from "./layers.js";
import type { ProvideOptions } from "./service-options.js";

export function serviceKeyOf(
  service: Service,
  { interface: name = service.name, group = "", version }: Pick<ProvideOptions, "interface" | "group" | "version">,
): ServiceKey {
  return { name, group, version: normalizeVersion(version) };
}

/** The options that the user set, under Dubbo's keys: `timeout`, `find.retries`. */
export function dubboSettings(
  service: Service,
  rules: Readonly<Record<string, Rule>>,
  options: { readonly parameters?: Options | undefined; readonly methods?: Options | undefined },
): Map<string, string> {
  const printed = (source: { readonly parameters?: Options | undefined } = {}): Map<string, string> => {
    const pairs = new Map(Object.entries(source.parameters ?? {}).map(([key, value]) => [key, String(value)]));
    for (const [name, value] of Object.entries<unknown>(source)) {
      const key = rules[name]?.dubboKey;
      // A strategy that is passed as a value has no name to publish.
      const printable = Array.isArray(value) || (typeof value !== "object" && typeof value !== "function");
      if (key !== undefined && printable && value !== undefined && value !== "") pairs.set(key, `${value}`);
    }
    return pairs;
  };
  const settings = printed(options);
  const methods = new Map(Object.entries((options.methods ?? {}) as Methods));
  for (const [localName, given] of methods) {
    const name = service.methods.find((method) => method.localName === localName)?.name ?? localName;
    for (const [key, value] of printed(given)) {
      const other = service.methods.find(
        (method) => method.name === name && printed(methods.get(method.localName)).get(key) !== value,
      );
      if (other !== undefined && !service.generic) {
        const conflict = `methods.${localName} and methods.${other.localName} differ in ${key}`;
        throw new TypeError(`${service.name}: ${conflict}, but Dubbo has one setting for all overloads of ${name}`);
      }
      settings.set(`${name}.${key}`, value);
    }
  }
  return settings;
}
