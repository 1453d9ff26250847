/** The Spring Boot starters that came before Apache's keep their keys under `spring.dubbo`. */
import { type Property, relax } from "./sources.js";

const PREFIX = /^spring\.dubbo\./i;

/** Alibaba's first starter has short keys of its own. `server` only says that the app provides services. */
const SHORT_KEYS: ReadonlyMap<string, readonly string[]> = new Map([
  ["appname", ["application.name"]],
  ["registry", ["registry.address"]],
  ["protocol", ["protocol.name"]],
  ["port", ["protocol.port"]],
  ["version", ["provider.version"]],
  ["group", ["provider.group"]],
  ["server", []],
  ["basepackage", []],
]);

/** Those keys, spelled as `dubbo.*`. */
export function oldStarterProperties(properties: readonly Property[]): Property[] {
  return properties.flatMap((property) => {
    if (!PREFIX.test(property.key)) return [];
    const rest = property.key.replace(PREFIX, "");
    return (SHORT_KEYS.get(relax(rest)) ?? [rest]).map((key) => ({ ...property, key: `dubbo.${key}` }));
  });
}
