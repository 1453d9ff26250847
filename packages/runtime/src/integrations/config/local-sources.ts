import type { DiscoveryOptions } from "../../app/discovery/options.js";
import type { Environment, Property } from "./sources.js";

/** What `loadConfig` has read, which a config center's properties are ranked among and may refer to. */
export interface LocalSources {
  readonly env: Environment;
  readonly properties: readonly Property[];
}

/** By the option `configCenter`, which stays the same object when a program spreads the options to add its own. */
const SOURCES = new WeakMap<object, LocalSources>();

export function keepLocalSources({ configCenter }: DiscoveryOptions, sources: LocalSources): void {
  if (typeof configCenter === "object") SOURCES.set(configCenter, sources);
}

export function localSources({ configCenter }: DiscoveryOptions): LocalSources {
  return (typeof configCenter === "object" && SOURCES.get(configCenter)) || { env: process.env, properties: [] };
}
