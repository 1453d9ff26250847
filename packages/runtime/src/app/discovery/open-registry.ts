import type { BrowsableConnection } from "../../registry/browsable.js";
import type { ConnectOptions, Registry } from "../../registry/registry.js";
import { type RegistryAddress, registryName } from "../../registry/registry-address.js";

type Connect = (address: RegistryAddress, options: ConnectOptions) => Promise<BrowsableConnection>;

export interface BuiltInRegistry extends Registry {
  connect(options: ConnectOptions): Promise<BrowsableConnection>;
}

/** By URL scheme. Each is loaded when it first connects. */
const BUILT_IN: ReadonlyMap<string, () => Promise<Connect>> = new Map([
  ["zookeeper", async () => (await import("../../registry/zookeeper/connect.js")).connectZooKeeper],
  ["nacos", loadNacos],
  ["redis", async () => (await import("../../registry/redis/connect.js")).connectRedis],
]);

async function loadNacos(): Promise<Connect> {
  const [{ connectNacos }, { createTripleClient }] = await Promise.all([
    import("../../registry/nacos/connect.js"),
    import("../../transport/triple/client.js"),
  ]);
  return (address, options) => connectNacos(address, options, createTripleClient);
}

export function isBuiltIn(scheme: string): boolean {
  return BUILT_IN.has(scheme.toLowerCase());
}

/** False for Redis alone. */
export function holdsRules(address: string | Registry): boolean {
  return typeof address !== "string" || !/^\s*redis:/i.test(address);
}

export function openRegistry(address: RegistryAddress): BuiltInRegistry {
  const load = BUILT_IN.get(address.scheme);
  if (load === undefined) {
    const known = [...BUILT_IN.keys()].map((scheme) => `${scheme}://`).join(" or ");
    throw new TypeError(`a registry's address must start with ${known}, not ${address.scheme}://`);
  }
  return { name: registryName(address), connect: async (options) => (await load())(address, options) };
}
