/** The checks here give undefined for a provider that passes, else words that can follow "3 are registered, ". */

import { acceptsSpoken, namedSerializations, SERIALIZATION_NAMES } from "../core/serialization-names.js";
import { formatAddress, type ServiceUrl } from "../core/service-url.js";
import { groupOf, type Params, versionOf } from "../core/url-params.js";
import { splitNames } from "../registry/mapping.js";
import type { Reference } from "./reference.js";

/** The same for two URLs of one group and version at one address. It starts with the address and a space. */
export function placeOf(url: ServiceUrl): string {
  return [formatAddress(url), groupOf(url.params), versionOf(url.params)].join(" ");
}

/** The preferred one first. */
export function wantedProtocols({ params, protocols }: Reference): string[] {
  const asked = splitNames(params.get("protocol"));
  return [...protocols].filter((protocol) => asked.length === 0 || asked.includes(protocol));
}

/** A Java provider may serve more protocols on its port, and prefer one of them. */
export function withBestProtocol(url: ServiceUrl, reference: Reference): ServiceUrl {
  const { params } = url;
  if (!params.has("ext.protocol")) return url;
  const offered = [params.get("preferred.protocol"), url.protocol, ...splitNames(params.get("ext.protocol"))];
  const protocol = offered.find((name) => name !== undefined && wantedProtocols(reference).includes(name));
  return protocol === undefined ? url : { ...url, protocol };
}

export function cannotBeCalled(url: ServiceUrl, reference: Reference): string | undefined {
  const wanted = wantedProtocols(reference);
  if (!wanted.includes(url.protocol)) {
    return `with protocol ${url.protocol}, and ${wanted.join(" or ") || reference.params.get("protocol")} is needed`;
  }
  if (url.port === 0) return "with no port";
  if (reference.service.proto !== undefined || url.protocol === "rest" || acceptsSpoken(url.params)) return undefined;
  const accepted = [...new Set(namedSerializations(url.params))].join(" or ");
  return `accepting only the serialization ${accepted}, and ${SERIALIZATION_NAMES.join(" or ")} is needed`;
}

export function isDisabled(url: ServiceUrl, override: Params): string | undefined {
  const setting = (key: string): string | undefined => (override.get(key) ?? url.params.get(key))?.toLowerCase();
  const disabled = setting("disabled") === undefined ? setting("enabled") === "false" : setting("disabled") === "true";
  if (!disabled) return undefined;
  return override.has("disabled") ? "but disabled by a rule" : "but disabled";
}
