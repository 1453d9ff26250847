import type { DefinitionKey, UrlListKey } from "../registry.js";
import type { RegistryAddress } from "../registry-address.js";
import type { MetadataKey } from "../roles.js";

/** What is published on a hash's own channel after a change [RedisRegistry]. */
export const REGISTER = "register";
export const UNREGISTER = "unregister";

/** Where Java Dubbo keeps things in Redis. */
export class Layout {
  /** The hash of each interface's applications. */
  readonly mappings: string;
  /** Carries the name of an interface whose mapping has changed. */
  readonly mappingChannel: string;
  /** Starts and ends with a slash. */
  readonly #root: string;

  constructor({ params }: RegistryAddress) {
    const group = params.get("group") || "dubbo";
    this.#root = `/${group}/`.replace(/^\/\/|\/\/$/g, "/");
    this.mappings = `${group}:mapping`;
    this.mappingChannel = `${this.mappings}:queues`;
  }

  urls({ interfaceName, category }: Pick<UrlListKey, "interfaceName" | "category">): string {
    return `${this.#root}${interfaceName}/${category}`;
  }

  /** Java has no instances in Redis. These stay outside its root, where its admin takes every hash for URLs. */
  instances(application: string): string {
    return `instances:${this.#root}${application}`;
  }

  /** A group does not keep these apart, in Java either [RedisMetadataReport]. */
  entry(key: Exclude<MetadataKey, { kind: "mapping" }>): string {
    return key.kind === "metadata"
      ? `${key.application}:${key.revision}`
      : [key.interfaceName, key.version, key.group, key.side, key.application].join(":");
  }

  /** A pattern for every list of URLs. */
  get allUrls(): string {
    return `${literal(this.#root)}*`;
  }

  interfaceOf(urlsKey: string): string | undefined {
    return /^([^/]+)\/(?:providers|consumers)$/.exec(urlsKey.slice(this.#root.length))?.[1];
  }
}

/** A pattern for the providers' definitions of one interface, or of all. It may find other keys too. */
export function definitionPattern(interfaceName?: string): string {
  return `${interfaceName === undefined ? "*" : literal(interfaceName)}:*:provider:*`;
}

export function definitionKeyOf(key: string): DefinitionKey | undefined {
  const [, interfaceName, version = "", group = "", application = ""] =
    /^([^:]+):([^:]*):([^:]*):provider:([^:]+)$/.exec(key) ?? [];
  if (interfaceName === undefined) return undefined;
  return { kind: "definition", interfaceName, version, group, side: "provider", application };
}

function literal(text: string): string {
  return text.replace(/[\\*?[\]]/g, "\\$&");
}
