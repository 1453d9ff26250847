/** The three roles of a registry. One server may fill them all, as a `RegistryConnection` does, or each its own. */
import type { ConnectOptions, EntryKey, RegistryConnection, Unwatch } from "./registry.js";

export type RuleKey = Extract<EntryKey, { kind: "rule" }>;
export type MetadataKey = Exclude<EntryKey, RuleKey>;

export type Closable = Pick<RegistryConnection, "close">;

/** Who is running, and where: Dubbo's registry in the narrow sense. */
export type AddressStore = Closable &
  Pick<RegistryConnection, "register" | "unregister" | "watchUrls" | "watchInstances">;

/** Mappings, the metadata of revisions, and service definitions: Dubbo's metadata report. */
export interface MetadataStore extends Closable {
  watchEntry(key: MetadataKey, listener: (text: string | undefined) => void): Promise<Unwatch>;
  read(key: MetadataKey): Promise<string | undefined>;
  write(key: MetadataKey, text: string, expected?: { readonly text: string | undefined }): Promise<boolean>;
}

/** What operators have ordered: Dubbo's config center. An app only reads it. */
export interface RuleStore extends Closable {
  watchEntry(key: RuleKey, listener: (text: string | undefined) => void): Promise<Unwatch>;
  /** Dubbo 2.7 keeps its mapping here, as a key for each application [DynamicConfigurationServiceNameMapping]. */
  watchOlderMapping?(interfaceName: string, listener: (applications: readonly string[]) => void): Promise<Unwatch>;
}

/** Like `Registry`, for a server that fills only the roles `C`. */
export interface Connector<C> {
  readonly name: string;
  connect(options: Omit<ConnectOptions, "previous"> & { readonly previous: C | undefined }): Promise<C>;
}
