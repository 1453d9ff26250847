import { networkInterfaces } from "node:os";
import type { Address } from "./contract.js";
import type { DiscoveryOptions } from "./options.js";
import { wholeNumber } from "./registry-settings.js";

const ANY_HOSTS = new Set(["", "0.0.0.0", "::"]);

/** The parts of this app's address that its environment or its options dictate. */
export function dictatedAddress(
  advertise: DiscoveryOptions["advertise"] = {},
  { DUBBO_IP_TO_REGISTRY, DUBBO_PORT_TO_REGISTRY }: NodeJS.ProcessEnv,
): { readonly host: string | undefined; readonly port: number | undefined } {
  const host = (DUBBO_IP_TO_REGISTRY || advertise.host)?.replace(/^\[(.*)\]$/, "$1");
  if (host !== undefined && (ANY_HOSTS.has(host) || !/^([\w.-]+|[\da-f.]*(:[\da-f.]*){2,})$/i.test(host))) {
    const option = DUBBO_IP_TO_REGISTRY ? "DUBBO_IP_TO_REGISTRY" : "advertise.host";
    throw new TypeError(`${option} must be a host that others can dial, got ${JSON.stringify(host)}`);
  }
  const port = DUBBO_PORT_TO_REGISTRY || advertise.port;
  const option = DUBBO_PORT_TO_REGISTRY ? "DUBBO_PORT_TO_REGISTRY" : "advertise.port";
  return { host, port: port === undefined ? undefined : wholeNumber(option, port, 1, 65535) };
}

/** The host that a server is bound to; for all interfaces or no server, this machine's first outside address. */
export function reachableHost(bound: Address | undefined): string {
  if (bound !== undefined && !ANY_HOSTS.has(bound.host)) return bound.host;
  const outside = Object.values(networkInterfaces())
    .flatMap((addresses) => addresses ?? [])
    .filter(({ internal, address }) => !internal && !/^(169\.254\.|fe80:)/i.test(address));
  const ipv6 = bound?.host === "0.0.0.0" ? undefined : outside[0];
  return (outside.find(({ family }) => family === "IPv4") ?? ipv6)?.address ?? "127.0.0.1";
}
