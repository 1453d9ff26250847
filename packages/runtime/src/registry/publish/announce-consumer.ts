import { formatServiceUrl, type ServiceUrl } from "../../core/service-url.js";
import { entryId, memberId } from "../keys.js";
import type { Links } from "../link.js";
import type { DefinitionKey, DiscoveryMode } from "../registry.js";

/** As in Java, a consumer is listed at interface level only, and described at both. Returns what takes it off the list. */
export function announceConsumer(
  { addresses, metadata }: Links,
  { application, ...service }: Omit<DefinitionKey, "kind" | "side">,
  url: ServiceUrl,
  mode: DiscoveryMode,
): (() => void) | undefined {
  const key = { kind: "definition", ...service, side: "consumer", application } as const;
  void metadata.keep(entryId(key), (to) => to.write(key, JSON.stringify(Object.fromEntries(url.params))));
  if (mode === "instance") return undefined;
  const member = { kind: "url", list: { ...service, category: "consumers" }, url: formatServiceUrl(url) } as const;
  void addresses.keep(memberId(member), (to) => to.register(member));
  return () => void addresses.finish(memberId(member), (from) => from.unregister(member));
}
