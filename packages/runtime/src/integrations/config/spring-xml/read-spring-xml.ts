import { extname, resolve } from "node:path";
import { Placeholders } from "../placeholders.js";
import { profilesMatch } from "../profiles.js";
import { type Environment, type Property, readDocuments, readText } from "../sources.js";
import { toProperties } from "./dubbo-elements.js";
import { type Element, parseElements } from "./elements.js";
import { findResources } from "./resources.js";

export interface XmlContext {
  readonly env: Environment;
  readonly encoding: string | undefined;
  /** Of the files that are not XML. */
  readonly properties: readonly Property[];
  /** Collects the files that Spring loads for placeholders alone. */
  readonly variables: Property[];
  warn(message: string): void;
}

/** The `<dubbo:...>` elements of a file and of those that it imports, as `dubbo.*` keys. */
export function readSpringXml(file: string, context: XmlContext): Property[] {
  const { env, encoding, properties, variables, warn } = context;
  const fill = (text: string, where: string): string =>
    new Placeholders([...variables, ...properties], env).resolve(text, where).trim();
  const seen = new Set<string>();
  const found: Element[] = [];

  function resources(locations: string, { source }: Element, from: string): string[] {
    return locations.split(",").flatMap((location) => {
      const files = findResources(fill(location, source), from);
      // A URL may hold a password.
      const shown = location.trim().replace(/\/\/[^/]*@/, "//");
      if (files.length === 0) warn(`${source}: ${shown} is not found beside this file, and is left out`);
      return files;
    });
  }

  function visit(element: Element, from: string): void {
    const { name, attributes, children, source } = element;
    const profile = name === "beans" ? attributes.get("profile") : undefined;
    if (element.isDubbo) found.push(element);
    else if (
      name === "beans" &&
      (!profile || profilesMatch(profile.trim().replace(/(?<![&|!\s])[\s;]+(?![&|\s])/g, ","), source, properties, env))
    ) {
      for (const child of children) visit(child, from);
    } else if (name === "import")
      for (const each of resources(attributes.get("resource") ?? "", element, from)) read(each);
    else {
      for (const each of placeholderLocations(element).flatMap((list) => resources(list, element, from))) {
        if (extname(each) === ".properties") variables.push(...readDocuments(each, encoding).flat());
      }
    }
  }

  function read(path: string): void {
    if (seen.has(resolve(path))) return;
    seen.add(resolve(path));
    const root = parseElements(readText(path, encoding), path);
    if (root.name !== "beans" && !root.isDubbo)
      throw new Error(`${root.source}: expected Spring's <beans>, got <${root.name}>`);
    visit(root, path);
  }

  read(file);
  return toProperties(found, fill, warn);
}

/** Of `<context:property-placeholder>`, or of a bean that does the same. */
function placeholderLocations({ name, attributes, children }: Element): string[] {
  if (name === "property-placeholder") return [attributes.get("location") ?? []].flat();
  if (name !== "bean" || !/PlaceholderConfigurer$/.test(attributes.get("class") ?? "")) return [];
  const values = (element: Element): string[] => [
    element.attributes.get("value") ?? element.text,
    ...element.children.flatMap(values),
  ];
  return children
    .filter((child) => /^locations?$/.test(child.attributes.get("name") ?? ""))
    .flatMap(values)
    .filter(Boolean);
}
