import { formatAddress, formatServiceUrl, parseServiceUrl } from "../../core/service-url.js";
import { isObject, isPort, type JsonObject, stringsOf } from "../../text/json-values.js";
import type { Instance, Member } from "../registry.js";
import { markMetadata, markUrl } from "../switched-off.js";

/** What Nacos lists under a service: a URL at interface level, or an instance. */
export interface Host {
  readonly ip: string;
  readonly port: number;
  readonly metadata: Readonly<Record<string, string>>;
  readonly enabled: boolean;
  readonly healthy: boolean;
  readonly weight: number;
}

/** Unless told otherwise, a server refuses a host whose keys and values are longer than this together. */
const METADATA_LIMIT = 1024;
const IN_SERVICE = { enabled: true, healthy: true, weight: 1 };

export function hostOf(member: Member): Host {
  if (member.kind === "instance") {
    const { host: ip, port, metadata } = member.instance;
    return { ip, port, metadata, ...IN_SERVICE };
  }
  const { protocol, host: ip, port, path, params } = parseServiceUrl(member.url);
  const metadata = new Map([...params, ...Object.entries({ category: member.list.category, protocol, path })]);
  // Consumers can do without the list of methods, which is what makes a URL long.
  if ([...metadata].flat().join("").length > METADATA_LIMIT) metadata.delete("methods");
  return { ip, port, metadata: Object.fromEntries(metadata), ...IN_SERVICE };
}

/** Reads the `hosts` of each `ServiceInfo` of one service. A host that has not changed stays the same object. */
export class HostReader {
  #known = new Map<string, Host>();

  /** A new array each time: a push that changes nothing here may tell of a host that is offline. */
  read(serviceInfo: unknown): readonly Host[] {
    const listed: unknown[] = isObject(serviceInfo) && Array.isArray(serviceInfo.hosts) ? serviceInfo.hosts : [];
    const before = this.#known;
    this.#known = new Map();
    for (const host of listed.filter(isObject).flatMap(readHost)) {
      const id = JSON.stringify(host);
      this.#known.set(id, before.get(id) ?? host);
    }
    return [...this.#known.values()];
  }
}

function readHost({ ip, port, metadata, enabled, healthy, weight }: JsonObject): Host[] {
  // A consumer has no port.
  if (typeof ip !== "string" || !/^\[?[\w:.%-]+\]?$/.test(ip) || !(port === 0 || isPort(port))) return [];
  const hasWeight = typeof weight === "number" || typeof weight === "string";
  const state = { enabled: enabled !== false, healthy: healthy !== false, weight: hasWeight ? Number(weight) : 1 };
  return [{ ip: ip.replace(/^\[|\]$/g, ""), port, metadata: stringsOf(metadata), ...state }];
}

function isSwitchedOff({ enabled, weight }: Host): boolean {
  return !enabled || !(weight > 0);
}

/** As in Java, the interface level does not heed `healthy` [NacosRegistry]. */
export function urlsOf(hosts: readonly Host[]): string[] {
  const urls = hosts.flatMap((host) => {
    const { protocol, path = "", ...rest } = host.metadata;
    if (protocol === undefined || !/^[a-z][\w+.-]*$/i.test(protocol) || path.includes("?")) return [];
    // A URL has no way to escape these.
    const params = new Map(Object.entries(rest).filter(([key, value]) => !/[&=]/.test(key) && !value.includes("&")));
    const url = formatServiceUrl({ protocol, host: host.ip, port: host.port, path, params });
    return isSwitchedOff(host) ? markUrl(url) : url;
  });
  return [...new Set(urls)];
}

/**
 * Turns one application's hosts into instances, leaving out the unhealthy as Java does [NacosServiceDiscovery].
 * Nacos lists a crashed process beside its successor until it misses the connection, so the later start counts.
 */
export function instanceReader(application: string): (hosts: readonly Host[]) => Instance[] {
  const made = new WeakMap<Host, Instance>();
  const startOf = ({ metadata }: Host): number => Number(metadata.timestamp) || 0;
  return (hosts) => {
    const byAddress = new Map<string, Instance>();
    for (const host of hosts.toSorted((a, b) => startOf(a) - startOf(b))) {
      if (host.port === 0 || !(host.healthy || isSwitchedOff(host))) continue;
      const metadata = isSwitchedOff(host) ? markMetadata(host.metadata) : host.metadata;
      const instance = made.get(host) ?? { application, host: host.ip, port: host.port, metadata };
      made.set(host, instance);
      byAddress.set(formatAddress(instance), instance);
    }
    return [...byAddress.values()];
  };
}
