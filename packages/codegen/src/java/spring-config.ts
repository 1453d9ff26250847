import { unlessUnreadable } from "../model/class-index.js";
import type { InputFile } from "../model/input-file.js";
import type { ServiceUse } from "../model/service-uses.js";
import { Xml } from "../model/xml.js";
import { SpringProperties } from "./spring-properties.js";

const DUBBO_NAMESPACE = /\/schema\/dubbo\/?$/;

/** The `<dubbo:service>` and `<dubbo:reference>` elements in any of the files. */
export function xmlUses(configs: readonly InputFile[], warn: (message: string) => void): ServiceUse[] {
  return configs.flatMap((file) => {
    // The zero bytes are those of UTF-16.
    const mentionsDubbo = (): boolean =>
      Buffer.from(file.read()).toString("latin1").replaceAll("\0", "").includes("/schema/dubbo");
    if (!/\.xml$/i.test(file.name) || !mentionsDubbo()) return [];
    const root = unlessUnreadable(
      () => Xml.read(file),
      ({ message }) => warn(`left out ${message}`),
    );
    return root === undefined ? [] : usesIn(root, file.path);
  });
}

function usesIn(root: Xml, file: string): ServiceUse[] {
  const below = (element: Xml): Xml[] => element.children.flatMap((child) => [child, ...below(child)]);
  const elements = below(root).filter(({ namespace }) => DUBBO_NAMESPACE.test(namespace ?? ""));
  return elements.flatMap((element): ServiceUse[] => {
    const role = element.name === "service" ? "provider" : element.name === "reference" ? "consumer" : undefined;
    const name = element.attribute("interface");
    if (role === undefined || name === undefined) return [];
    const candidates = elements.filter((each) => each.name === role);
    const id = element.attribute(role);
    const defaults =
      candidates.find((each) => (id === undefined ? each.children.includes(element) : each.attribute("id") === id)) ??
      candidates.find((each) => each.attribute("default") !== "false");
    const [version, group] = ["version", "group"].map((key) => element.attribute(key) ?? defaults?.attribute(key));
    return [{ name, role, version, group, file }];
  });
}

/** Fills in placeholders, and the defaults such as `dubbo.provider.version`, from the configuration beside each use. */
export function configured(uses: readonly ServiceUse[], configs: readonly InputFile[]): ServiceUse[] {
  const properties = new SpringProperties(configs);
  return uses.map((use) => {
    const { role, file } = use;
    const value = (key: "version" | "group"): string | undefined =>
      properties.expand(use[key] ?? `\${dubbo.${role}.${key}:}`, file) || undefined;
    return { ...use, name: properties.expand(use.name, file), version: value("version"), group: value("group") };
  });
}
