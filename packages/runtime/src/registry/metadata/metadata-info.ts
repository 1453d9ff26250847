import { createHash } from "node:crypto";
import { formatServiceKey } from "../../core/service-table.js";
import { parseServiceUrl, type ServiceUrl } from "../../core/service-url.js";
import { isObject, isPort, stringsOf } from "../../text/json-values.js";

/** One service over one protocol, in the form of Java's `MetadataInfo$ServiceInfo`. */
export interface ServiceInfo {
  readonly name: string;
  readonly group: string | null;
  readonly version: string | null;
  readonly protocol: string;
  /** -1 leaves it to the instance. */
  readonly port: number;
  readonly path: string;
  readonly params: Readonly<Record<string, string>>;
}

/** What every instance of one revision provides. */
export interface MetadataInfo {
  readonly app: string;
  readonly revision: string;
  readonly services: Readonly<Record<string, ServiceInfo>>;
}

/** They differ between processes, and would give each a revision of its own. */
const PROCESS_KEYS = new Set(["pid", "timestamp"]);

/** Consumers cache by revision alone, so it is a digest of everything, the application's name included. */
export function describeApplication(app: string, urls: readonly ServiceUrl[]): MetadataInfo {
  const entries = urls.map(({ protocol, port, path, params }): [string, ServiceInfo] => {
    const name = params.get("interface") ?? path;
    const key = { name, group: params.get("group") ?? "", version: params.get("version") ?? "" };
    const shared = Object.fromEntries([...params].filter(([param]) => !PROCESS_KEYS.has(param)).sort(byKey));
    return [
      `${formatServiceKey(key)}:${protocol}`,
      { name, group: key.group || null, version: key.version || null, protocol, port, path, params: shared },
    ];
  });
  const services = Object.fromEntries(entries.sort(byKey));
  const digest = createHash("sha256").update(JSON.stringify([app, services]));
  return { app, revision: digest.digest("hex").slice(0, 32), services };
}

/** The metadata in the URLs that an instance of Dubbo 2.7.8 exports. Their ports are that instance's alone. */
export function describeExportedUrls(app: string, texts: Iterable<string>): MetadataInfo {
  const urls = Array.from(texts, (text) => ({ ...parseServiceUrl(text), port: -1 }));
  return describeApplication(
    app,
    urls.filter(({ path }) => path !== "org.apache.dubbo.metadata.MetadataService"),
  );
}

function byKey([a]: readonly [string, unknown], [b]: readonly [string, unknown]): number {
  return a < b ? -1 : 1;
}

/** Checks what a peer, a registry or the cache file gave. A service without a name or a protocol is left out. */
export function readMetadataInfo(app: string, revision: string, value: unknown): MetadataInfo | undefined {
  if (!isObject(value) || !isObject(value.services)) return undefined;
  const entries = Object.entries(value.services).flatMap(([key, service]): [string, ServiceInfo][] => {
    const { name, group, version, protocol, path } = stringsOf(service);
    if (!isObject(service) || !name || !protocol) return [];
    const port = isPort(service.port) ? service.port : -1;
    const params = stringsOf(service.params);
    return [
      [key, { name, group: group || null, version: version || null, protocol, port, path: path || name, params }],
    ];
  });
  return entries.length === 0 ? undefined : { app, revision, services: Object.fromEntries(entries) };
}
