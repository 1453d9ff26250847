import type { Service } from "../../core/service.js";
import { normalizeVersion, type ServiceKey } from "../../core/service-table.js";
import type { Rule } from "../../options/option-rule.js";
import type { Methods, Options } from "./layers.js";
import type { CallbackOptions, ProvideOptions } from "./service-options.js";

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
    for (const [key, value] of callbackSettings(service, localName, given)) settings.set(`${name}.${key}`, value);
  }
  return settings;
}

/** Whether settings under Dubbo's keys make some argument a callback, which only the dubbo protocol carries. */
export function hasCallbacks(settings: ReadonlyMap<string, string>): boolean {
  return [...settings].some(([key, value]) => value === "true" && /\.\d+\.callback$/.test(key));
}

function callbackSettings(service: Service, localName: string, given: CallbackOptions = {}): [string, string][] {
  const { callbackArguments = [], releaseArguments = [] } = given;
  const method = service.methods.find((each) => each.localName === localName);
  return [...callbackArguments, ...releaseArguments].map((index) => {
    const where = `${service.name}: methods.${localName}: argument ${index}`;
    if (method?.format !== "java" || method.parameters[index]?.listener === undefined) {
      throw new TypeError(`${where} cannot be a callback, as no listener interface was generated for it`);
    }
    const isCallback = callbackArguments.includes(index);
    if (isCallback && releaseArguments.includes(index)) throw new TypeError(`${where} is both passed and released`);
    return [`${index}.callback`, String(isCallback)];
  });
}
