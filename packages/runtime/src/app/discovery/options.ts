import type { ConnectionOptions } from "node:tls";
import type { SubscribeMode } from "../../directory/level-choice.js";
import type { DiscoveryMode, Registry } from "../../registry/registry.js";

/** One registry. An option that is left out is read from the URL's parameter of Dubbo's name. */
export interface RegistryOptions {
  /** A URL such as `zookeeper://host1:2181,host2:2181/chroot`, `nacos://host:8848` or `redis://host`, or an implementation. */
  readonly address: string | Registry;
  /** Keeps systems that share the registry apart. It has nothing to do with a service's group. */
  readonly group?: string | undefined;
  readonly username?: string | undefined;
  readonly password?: string | undefined;
  /** With `secretKey`, signs the requests to a cloud-hosted Nacos. */
  readonly accessKey?: string | undefined;
  readonly secretKey?: string | undefined;
  /** Reaches the registry over TLS: true, or Node.js's TLS options. Certificates are verified. */
  readonly tls?: boolean | ConnectionOptions | undefined;
  /** How long `start()`, `online()` and `offline()` wait for the registry. Default 10,000. */
  readonly timeoutMs?: number | undefined;
  /** How long the registry keeps this app's entries after it has lost touch. Default 60,000. */
  readonly sessionMs?: number | undefined;
  /** Whether `start()` fails if a provided service cannot be registered. Default true. */
  readonly check?: boolean | undefined;
  /** False makes the registry subscribe-only. */
  readonly register?: boolean | undefined;
  /** False makes the registry register-only. */
  readonly subscribe?: boolean | undefined;
  /** False leaves the registry to the services that name it. */
  readonly default?: boolean | undefined;
  /** Outranks the app's. */
  readonly registerMode?: DiscoveryMode | undefined;
  /** Among several registries, this one's providers are called as long as it has any. */
  readonly preferred?: boolean | undefined;
  readonly zone?: string | undefined;
  /** This registry's share of the calls. Default 100. */
  readonly weight?: number | undefined;
  /** Keeps the last providers when the registry says that there are none. Default false. */
  readonly emptyProtection?: boolean | undefined;
  /** False keeps the mapping, remote metadata and definitions out of this registry. Default true. */
  readonly useAsMetadataCenter?: boolean | undefined;
  /** False reads no rules from this registry. Default true, but false for Redis. */
  readonly useAsConfigCenter?: boolean | undefined;
  /** The path of the cache file, or false for none. For a URL, the default is a file in `~/.dubbo`. */
  readonly file?: string | false | undefined;
}

export type RegistrySetting = string | Registry | RegistryOptions;

type ServerOption = "address" | "username" | "password" | "accessKey" | "secretKey" | "tls" | "timeoutMs" | "sessionMs";

/** A server that holds metadata or rules in the registry's place. As there, the URL's parameters fill in for options. */
export interface CenterOptions extends Pick<RegistryOptions, ServerOption> {
  /** Keeps systems in a metadata center apart. In a config center, it is where the global properties are. */
  readonly group?: string | undefined;
  /** The ID of a Nacos namespace. In ZooKeeper, the root node of a config center. */
  readonly namespace?: string | undefined;
  /** Whether `start()` fails if it needs the center, and neither that nor the cache file answers. Default true. */
  readonly check?: boolean | undefined;
}

export interface ConfigCenterOptions extends CenterOptions {
  /** The name of the global properties. Default `dubbo.properties`. */
  readonly configFile?: string | undefined;
  /** The name of the application's own properties. Default `configFile`. */
  readonly appConfigFile?: string | undefined;
  /** Where the properties are cached, or false for nowhere. Default: in the registry's cache file. */
  readonly file?: string | false | undefined;
}

/** The app's options for discovery. */
export interface DiscoveryOptions {
  /** Short for `registries: { default: ... }`. */
  readonly registry?: RegistrySetting | undefined;
  /** By the names that services choose them with. */
  readonly registries?: Readonly<Record<string, RegistrySetting>> | undefined;
  /** Holds the mapping, remote metadata and service definitions. Default: each registry itself. */
  readonly metadataReport?: string | Registry | CenterOptions | undefined;
  /** Holds the rules, and a `dubbo.properties` that outranks these options. Default: rules in each registry itself. */
  readonly configCenter?: string | Registry | ConfigCenterOptions | undefined;
  /** Default `all`, but `interface` in Redis. */
  readonly registerMode?: DiscoveryMode | undefined;
  /** Whether consumers ask an instance for its metadata, or read it from the registry. Default `local`. */
  readonly metadataType?: "local" | "remote" | undefined;
  /** Provided services stay unregistered until `online()`. */
  readonly manualRegister?: boolean | undefined;
  /** The address that others should dial. `DUBBO_IP_TO_REGISTRY` and `DUBBO_PORT_TO_REGISTRY` outrank it. */
  readonly advertise?: { readonly host?: string | undefined; readonly port?: number | undefined } | undefined;
}

/** A consumed service's options for discovery. */
export interface SubscribeOptions {
  /** Names from `registries`. The default is all of them but those with `default: false`. */
  readonly registry?: string | readonly string[] | undefined;
  /** Where to look for providers, unless a migration rule says. Default `all`. */
  readonly subscribeMode?: SubscribeMode | undefined;
  /** The applications that provide the service, in place of the registry's mapping. */
  readonly providedBy?: string | readonly string[] | undefined;
}

/** A provided service's options for discovery. */
export interface PublishOptions {
  /** Names from `registries`. The default is all of them but those with `default: false`. */
  readonly registry?: string | readonly string[] | undefined;
  /** False serves only those who know the address. */
  readonly register?: boolean | undefined;
  /** Registers this long after `start()`. */
  readonly delayMs?: number | undefined;
}
