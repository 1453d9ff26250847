import type { ServiceUrl } from "../../core/service-url.js";
import { isObject, isPort, parseJson, stringsOf } from "../../text/json-values.js";
import type { Instance } from "../registry.js";
import type { MetadataInfo } from "./metadata-info.js";

/** The keys of an instance's metadata, from Dubbo's `ServiceInstanceMetadataUtils`. */
const REVISION = "dubbo.metadata.revision";
/** Of Dubbo 2.7.5 to 2.7.8, whose instances list URLs in place of a `MetadataInfo`. */
const URLS_REVISION = "dubbo.exported-services.revision";
const STORAGE = "dubbo.metadata.storage-type";
const SERVICE_PARAMS = "dubbo.metadata-service.url-params";
const ENDPOINTS = "dubbo.endpoints";
const SERVICE_VERSION = "meta-v";

const HESSIAN2_ONLY = { "prefer.serialization": "hessian2", serialization: "hessian2" } as const;

export interface OwnInstance {
  readonly info: MetadataInfo;
  readonly host: string;
  readonly port: number;
  readonly storage: "local" | "remote";
  readonly timestamp: number;
}

/** With Triple, it offers MetadataService V2, and V1 to those who know no other. */
export function describeInstance({ info, host, port, storage, timestamp }: OwnInstance): Instance {
  const protocols = new Set(Object.values(info.services).map((service) => service.protocol));
  const protocol = protocols.has("dubbo") ? "dubbo" : "tri";
  const isSecure = Object.values(info.services).some(({ params }) => params["ssl-enabled"] === "true");
  const security = isSecure ? { "ssl-enabled": "true" } : {};
  const serviceParams = {
    ...HESSIAN2_ONLY,
    ...security,
    dubbo: "2.0.2",
    port: String(port),
    protocol,
    version: "1.0.0",
  };
  const metadata = {
    [ENDPOINTS]: JSON.stringify([...protocols].map((protocol) => ({ port, protocol }))),
    [SERVICE_PARAMS]: JSON.stringify(serviceParams),
    [REVISION]: info.revision,
    [STORAGE]: storage,
    [SERVICE_VERSION]: protocol === "tri" ? "2.0.0" : "1.0.0",
    timestamp: String(timestamp),
    // Dubbo 3.1 decides on TLS in Netty's thread, where a URL has only the instance's own keys [InstanceAddressURL].
    ...security,
  };
  return { application: info.app, host, port, metadata };
}

/** Undefined for an instance that provides nothing, or is not Dubbo's. */
export function revisionOf(instance: Instance): string | undefined {
  const revision = instance.metadata[REVISION] ?? instance.metadata[URLS_REVISION];
  return revision && revision !== "0" && revision !== "X" ? revision : undefined;
}

export function listsUrls({ metadata }: Instance): boolean {
  return metadata[REVISION] === undefined && metadata[URLS_REVISION] !== undefined;
}

/** An instance that lists URLs answers for them itself, wherever else it stores them. */
export function storesRemotely(instance: Instance): boolean {
  return instance.metadata[STORAGE] === "remote" && !listsUrls(instance);
}

/** Where an instance's metadata service listens, and whether that is V2. */
export function metadataServiceOf(instance: Instance): { url: Omit<ServiceUrl, "path">; v2: boolean } {
  const json = parseJson(instance.metadata[SERVICE_PARAMS]);
  // Dubbo 2.7 keeps them by protocol, and has a port of its own for the service.
  const params = stringsOf(isObject(json) && isObject(json.dubbo) ? json.dubbo : json);
  const { protocol = "dubbo" } = params;
  const port = isPort(Number(params.port)) ? Number(params.port) : instance.port;
  return {
    url: { protocol, host: instance.host, port, params: new Map(Object.entries(params)) },
    v2: protocol === "tri" && instance.metadata[SERVICE_VERSION] === "2.0.0",
  };
}

/** The URLs that an instance would have registered at interface level. */
export function urlsOf(instance: Instance, info: MetadataInfo, interfaceName: string): ServiceUrl[] {
  return Object.values(info.services)
    .filter((service) => service.name === interfaceName)
    .map(({ protocol, port, path, group, version, params: shared }) => {
      // A service's own setting outranks the instance's [InstanceAddressURL].
      const params = new Map([...Object.entries(instance.metadata), ...Object.entries(shared)]);
      params.set("application", instance.application);
      for (const [key, value] of Object.entries({ group, version })) {
        if (value === null) params.delete(key);
        else params.set(key, value);
      }
      return { protocol, host: instance.host, port: port > 0 ? port : portOf(instance, protocol), path, params };
    });
}

/** Every port that an instance is known to serve on without its metadata. */
export function portsOf(instance: Instance): number[] {
  return [instance.port, ...endpointsOf(instance).map(({ port }) => port)];
}

function portOf(instance: Instance, protocol: string): number {
  return endpointsOf(instance).find((endpoint) => endpoint.protocol === protocol)?.port ?? instance.port;
}

function endpointsOf(instance: Instance): { protocol: unknown; port: number }[] {
  const endpoints = parseJson(instance.metadata[ENDPOINTS]);
  const listed = Array.isArray(endpoints) ? endpoints.filter(isObject) : [];
  return listed.flatMap(({ protocol, port }) => (isPort(port) ? { protocol, port } : []));
}
