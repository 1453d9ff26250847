/** Turns what Dubbo spreads over several keys into the app's options. */
import { isBuiltIn } from "../../app/discovery/open-registry.js";
import type { AppOptions } from "../../app/options/app-options.js";
import { isObjectLiteral } from "../../v8/realms.js";
import type { Tree } from "./option-tree.js";

interface RegistryKeys extends Tree {
  readonly protocol?: string;
  readonly port?: number;
  readonly parameters?: Readonly<Record<string, string>>;
}

interface ProtocolKeys {
  readonly name?: string;
  readonly port?: number;
}

const CENTERS = { metadataReport: "dubbo.metadata-report", configCenter: "dubbo.config-center" };

/** `external` says that the tree is a config center's. */
export function reshape(
  tree: Tree,
  defaults: Partial<AppOptions>,
  warn: (message: string) => void,
  external = false,
): Tree {
  const { registry, ...others } = defaults;
  const given = Object.entries({ ...(registry !== undefined && { default: registry }), ...others.registries });
  const below: Tree = { ...others, registries: Object.fromEntries(given.map(([id, each]) => [id, asOptions(each)])) };
  for (const center of Object.keys(CENTERS)) if (below[center] !== undefined) below[center] = asOptions(below[center]);
  const { registries, protocols = {}, qosEnable, qos, ...options } = overlay(below, tree);

  const shapeCenter = (center: keyof typeof CENTERS, mayLackAddress: boolean): void => {
    const keys = options[center] as RegistryKeys | undefined;
    options[center] = keys && centerOptions(CENTERS[center], keys, mayLackAddress, warn);
    if (options[center] === undefined) delete options[center];
  };
  shapeCenter("configCenter", false);
  // The config center may yet give an address, unless these keys come from there.
  const awaitsCenter = options.configCenter !== undefined && !external;
  shapeCenter("metadataReport", awaitsCenter);

  const usable = Object.entries(registries as Record<string, RegistryKeys>)
    .filter(([, { address }]) => address !== "N/A")
    .map(([id, keys]) => [
      id,
      serverOptions(id === "default" ? "dubbo.registry" : `dubbo.registries.${id}`, keys, awaitsCenter),
    ]);
  if (usable.length > 0) options.registries = Object.fromEntries(usable);
  if (qosEnable ?? defaults.qos) options.qos = qos || true;
  const shaped = overlay(options, protocolOptions(protocols as Record<string, ProtocolKeys>, options, warn));
  const served = servedProtocols(tree, shaped);
  return served === undefined ? shaped : { ...shaped, protocols: served };
}

/** What Java's port for each protocol answers. */
const ANSWERS: Readonly<Record<string, readonly string[]>> = { dubbo: ["dubbo"], tri: ["tri", "http"], rest: ["http"] };

/** Undefined unless the keys name a protocol. The protocols that the defaults choose for services are then served too. */
function servedProtocols(keys: Tree, options: Tree): string[] | undefined {
  const declared = protocolNames((keys.protocols ?? {}) as Record<string, ProtocolKeys>);
  const chooses = (service: Tree): boolean => (service.protocol ?? service.protocolIds) !== undefined;
  if (declared.length === 0 && !serviceLayers(keys).some(chooses)) return undefined;
  // A service that is given no protocol gets dubbo in Java.
  const [general = "dubbo", ...specific] = serviceLayers(options).map(({ protocol }) => protocol);
  const names = [declared, general, specific].flat(2) as (string | undefined)[];
  // Consumers that find a REST provider through its application ask for its metadata over Triple.
  if (names.includes("rest") && options.registries !== undefined) names.push("tri");
  return [...new Set(names.flatMap((name = "") => (Object.hasOwn(ANSWERS, name) && ANSWERS[name]) || []))];
}

/** The options for all provided services, and then those for each. */
function serviceLayers({ provider, services }: Tree): Tree[] {
  return [provider ?? {}, ...Object.values(services ?? {})] as Tree[];
}

function protocolName(protocols: Record<string, ProtocolKeys>, id: string): string | undefined {
  return protocols[id]?.name ?? (Object.hasOwn(ANSWERS, id) ? id : undefined);
}

function protocolNames(protocols: Record<string, ProtocolKeys>): string[] {
  return [...new Set(Object.keys(protocols).flatMap((id) => protocolName(protocols, id) ?? []))];
}

/** A URL or an implementation is short for an object with that as its address. */
function asOptions(setting: unknown): unknown {
  return isPlain(setting) && !("connect" in setting) ? setting : { address: setting };
}

/** An app can do without a center that it cannot use, such as Apollo: the registry then fills the role. */
function centerOptions(
  section: string,
  keys: RegistryKeys,
  mayLackAddress: boolean,
  warn: (message: string) => void,
): Tree | undefined {
  if (keys.address === "N/A") return undefined;
  const options = serverOptions(section, keys, true);
  const scheme = typeof options.address === "string" ? /^[\w+.-]*/.exec(options.address)?.[0] : undefined;
  if (options.address === undefined ? mayLackAddress : scheme === undefined || isBuiltIn(scheme)) return options;
  const reason = scheme === undefined ? "has no address" : `is at ${scheme}://, which is not supported`;
  warn(`${section} ${reason}, so its keys have no effect here; the registry fills its role`);
  return undefined;
}

function serverOptions(section: string, keys: RegistryKeys, mayLackAddress: boolean): Tree {
  const { protocol, port, parameters = {}, ...options } = keys;
  let { address } = options;
  if (address === undefined) {
    if (mayLackAddress) return keys;
    throw new Error(`${section}.address is not set`);
  }
  if (typeof address !== "string") return options;
  if (!address.includes("://")) {
    const hosts = address
      .split(",")
      .map((host) => (port === undefined || /:\d+/.test(host) ? host : `${host}:${port}`));
    address = `${protocol ?? "zookeeper"}://${hosts.join(",")}`;
  }
  const query = Object.entries(parameters).map(([name, value]) => `${name}=${value}`);
  return {
    ...options,
    address: query.reduce((url, pair) => `${url}${url.includes("?") ? "&" : "?"}${pair}`, `${address}`),
  };
}

/** Java opens a port for each protocol. Here the first port serves them all. */
function protocolOptions(
  protocols: Record<string, ProtocolKeys>,
  options: Tree,
  warn: (message: string) => void,
): Tree {
  for (const service of serviceLayers(options)) {
    if (typeof service.protocolIds !== "string") continue;
    service.protocol = service.protocolIds.split(",").map((id) => protocolName(protocols, id.trim()) ?? id);
    delete service.protocolIds;
  }
  const names = protocolNames(protocols);
  const ports = new Set(Object.values(protocols).flatMap(({ port }) => port ?? []));
  const [port = names.join() === "tri" && options.server === undefined ? 50051 : undefined] = ports;
  if (ports.size > 1) warn(`dubbo.protocols names ${ports.size} ports; every protocol is served on ${port}`);
  const chosen = (options.provider as Tree | undefined)?.protocol;
  return {
    ...(port !== undefined && { server: { port } }),
    ...(names.length > 0 && chosen === undefined && { provider: { protocol: names } }),
  };
}

function overlay(below: Tree, above: Tree): Tree {
  const merged = new Map(Object.entries(below));
  for (const [name, value] of Object.entries(above)) {
    const under = merged.get(name);
    merged.set(name, isPlain(under) && isPlain(value) ? overlay(under, value) : value);
  }
  return Object.fromEntries(merged);
}

function isPlain(value: unknown): value is Tree {
  return isObjectLiteral(value);
}
