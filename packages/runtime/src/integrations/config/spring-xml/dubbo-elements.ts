/** Spells `<dubbo:...>` elements as the keys that a properties file would have for them. */
import type { Property } from "../sources.js";
import type { Element } from "./elements.js";

type Fill = (text: string, where: string) => string;
type Warn = (message: string) => void;

/** They wire Spring's beans together, or say which element is meant. */
const WIRING = /^(?:id|ref|class|interface|init|provider|consumer|application|module)$/;
/** Each kind of service, with the element that holds defaults for it. */
const DEFAULTS = { reference: "consumer", service: "provider" } as const;
/** The first schema's defaults, which Java reads as unset [DubboBeanDefinitionParser.getCompatibleDefaultValue]. */
const UNSET = /^(?:async=false|timeout=0|delay=0|version=0\.0\.0|stat=-1|reliable=false)$/;

export function toProperties(elements: readonly Element[], fill: Fill, warn: Warn): Property[] {
  const ids = new Set<string>();
  const unique = (kind: string, id: string): string => {
    let free = id;
    for (let count = 2; ids.has(`${kind} ${free}`); count++) free = `${id}${count}`;
    ids.add(`${kind} ${free}`);
    return free;
  };
  const general = elements.flatMap((element) => {
    const { name, attributes, source } = element;
    if (/^(?:reference|service|consumer|provider|annotation|module)$/.test(name)) return [];
    if (name !== "registry" && name !== "protocol") return keysOf(element, [name], warn);
    const id = unique(name, attributes.get("id") ?? fill(attributes.get("name") ?? "default", source));
    return keysOf(element, [name === "registry" ? "registries" : "protocols", id], warn);
  });
  return [...general, ...services("reference", elements, fill, warn), ...services("service", elements, fill, warn)];
}

function services(kind: keyof typeof DEFAULTS, elements: readonly Element[], fill: Fill, warn: Warn): Property[] {
  const group = DEFAULTS[kind];
  const groups = elements.filter(({ name }) => name === group);
  // One that encloses services is theirs alone, unless it says otherwise [DubboBeanDefinitionParser.parseNested].
  const fallback =
    groups.find(({ attributes }) => attributes.get("default") === "true") ??
    groups.find(
      ({ attributes, children }) =>
        attributes.get("default") !== "false" && !children.some(({ name }) => name === kind),
    );
  // One <dubbo:provider> holds for the whole app. Of several, each holds for its own services.
  const shared = groups.length === 1 ? fallback : undefined;
  const byInterface = new Map<string, { element: Element; keys: Property[] }[]>();
  for (const element of [...elements, ...groups.flatMap(({ children }) => children)]) {
    if (element.name !== kind) continue;
    const name = fill(element.attributes.get("interface") ?? "", element.source);
    if (name === "") {
      warn(`${element.source}: <dubbo:${kind}> names no interface, and is left out`);
      continue;
    }
    const id = element.attributes.get(group);
    const own =
      groups.find(({ children }) => children.includes(element)) ??
      (id ? groups.find(({ attributes }) => attributes.get("id") === fill(id, element.source)) : fallback);
    if (id && own === undefined)
      warn(`${element.source}: there is no <dubbo:${group} id="${id}"> in this file or in those that it imports`);
    const layers = own === undefined || own === shared ? [element] : [own, element];
    const keys = layers.flatMap((layer) => keysOf(layer, [kind, name], warn));
    byInterface.set(name, [...(byInterface.get(name) ?? []), { element, keys }]);
  }
  const each = [...byInterface].flatMap(([name, all]) => {
    const settings = all.map(({ keys }) => new Map(keys.map((property) => [property.key, property])));
    const union = new Map(settings.flatMap((map) => [...map]));
    const agreed = [...union.values()].filter(({ key, value }) =>
      settings.every((map) => map.get(key)?.value === value),
    );
    const disputed = [...union.values()].filter((property) => !agreed.includes(property));
    if (disputed.length > 0) {
      const names = disputed.map(({ parts = [] }) => parts.slice(3).join(".")).join(", ");
      const call = kind === "reference" ? "consume" : "provide";
      warn(
        `${all[1]?.element.source}: ${all.length} <dubbo:${kind}> elements for ${name} differ in ${names}; give these to ${call}()`,
      );
    }
    return agreed;
  });
  return [...(shared === undefined ? [] : keysOf(shared, [group], warn)), ...each];
}

function keysOf(element: Element, base: readonly string[], warn: Warn): Property[] {
  const { name: tag, attributes, children } = element;
  const property = ({ name, source }: Element, rest: readonly string[], value: string, spelling: string): Property => {
    const parts = ["dubbo", ...base, ...rest];
    return { key: parts.join("."), parts, value: value.trim(), source, spelling: `<dubbo:${name}> ${spelling}` };
  };
  const serves = tag === "service" || tag === "provider";
  const own = [...attributes].flatMap(([name, value]) => {
    if (WIRING.test(name) || (name === "default" && tag !== "registry") || (name === "name" && tag === "method"))
      return [];
    if (value.trim() === "" || UNSET.test(`${name}=${value.trim()}`)) return [];
    if (name === "registry" && /^N\/A$/i.test(value))
      return serves ? property(element, ["register"], "false", name) : [];
    return property(element, [name === "protocol" && serves ? "protocol-ids" : name], value, name);
  });
  const nested = children.flatMap((child) => {
    const [key = "", value = "", name = ""] = ["key", "value", "name"].map((each) => child.attributes.get(each));
    if (child.name === "service" || child.name === "reference") return [];
    if (child.name === "method" && name !== "") return keysOf(child, [...base, name], warn);
    // These two have no parameters here, and use them for keys such as qos.enable.
    if (child.name === "parameter" && /^(?:application|protocol)$/.test(tag)) return property(child, [key], value, key);
    // A key that starts with a dot is never published.
    if (child.name === "parameter")
      return property(child, ["parameters", child.attributes.get("hide") === "true" ? `.${key}` : key], value, key);
    warn(`${child.source}: <${child.isDubbo ? "dubbo:" : ""}${child.name}> has no effect here`);
    return [];
  });
  return [...own, ...nested];
}
