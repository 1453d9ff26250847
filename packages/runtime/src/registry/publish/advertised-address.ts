import { networkInterfaces } from "node:os";
import { isPort } from "../../text/json-values.js";

const ANY_HOSTS = new Set(["", "0.0.0.0", "::"]);

/** The parts of this app's address that its environment or its options dictate. */
export function dictatedAddress(
  advertise: { readonly host?: string | undefined; readonly port?: number | undefined } = {},
  { DUBBO_IP_TO_REGISTRY, DUBBO_PORT_TO_REGISTRY }: NodeJS.ProcessEnv,
): { readonly host: string | undefined; readonly port: number | undefined } {
  const host = (DUBBO_IP_TO_REGISTRY || advertise.host)?.replace(/^\[(.*)\]$/, "$1");
  if (host !== undefined && (ANY_HOSTS.has(host) || !/^([\w.-]+|[\da-f.]*(:[\da-f.]*){2,})$/i.test(host))) {
    const option = DUBBO_IP_TO_REGISTRY ? "DUBBO_IP_TO_REGISTRY" : "advertise.host";
    throw new TypeError(`${option} must be a host that others can dial, got ${JSON.stringify(host)}`);
  }
  const port = DUBBO_PORT_TO_REGISTRY ? Number(DUBBO_PORT_TO_REGISTRY) : advertise.port;
  if (port !== undefined && !isPort(port)) {
    throw new TypeError(
      `DUBBO_PORT_TO_REGISTRY must be from 1 to 65535, got ${JSON.stringify(DUBBO_PORT_TO_REGISTRY)}`,
    );
  }
  return { host, port };
}

/** The host that a server is bound to; for all interfaces or no server, this machine's first outside address. */
export function reachableHost(bound: string = ""): string {
  if (!ANY_HOSTS.has(bound)) return bound;
  const outside = Object.values(networkInterfaces())
    .flatMap((addresses) => addresses ?? [])
    .filter(({ internal, address }) => !internal && !/^(169\.254\.|fe80:)/i.test(address));
  const ipv6 = bound === "0.0.0.0" ? undefined : outside[0];
  return (outside.find(({ family }) => family === "IPv4") ?? ipv6)?.address ?? "127.0.0.1";
}
