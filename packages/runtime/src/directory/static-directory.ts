import { formatAddress, type ServiceUrl } from "../core/service-url.js";
import type { Directory } from "./directory.js";
import { ReferredProvider } from "./provider.js";
import type { Reference } from "./reference.js";

const DEFAULT_PORTS: ReadonlyMap<string, number> = new Map([
  ["dubbo", 20880],
  ["tri", 50051],
  ["rest", 80],
]);

/** The providers at fixed URLs. */
export function staticDirectory(urls: readonly ServiceUrl[], reference: Reference): Directory {
  const foreign = urls.find((url) => !reference.protocols.has(url.protocol));
  if (foreign !== undefined) {
    const spoken = [...reference.protocols].join(" or ");
    throw new TypeError(`cannot call ${foreign.protocol}://${formatAddress(foreign)}: the protocol must be ${spoken}`);
  }
  const providers = urls.map((url) => new ReferredProvider(completeUrl(url, reference), reference));
  return {
    providers,
    ready: Promise.resolve(),
    explain: () => "no URL was given",
    close() {
      for (const provider of providers) provider.close();
    },
  };
}

/** A URL without a path or a port gets the interface name or its protocol's port. */
export function completeUrl(url: ServiceUrl, { interfaceName }: Reference): ServiceUrl {
  return { ...url, port: url.port || (DEFAULT_PORTS.get(url.protocol) ?? 0), path: url.path || interfaceName };
}
