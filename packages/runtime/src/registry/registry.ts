import type { Logger } from "../core/logger.js";

/** A level of discovery: URLs under each interface (Dubbo 2), instances of an application (Dubbo 3), or both. */
export type DiscoveryMode = "interface" | "instance" | "all";

/** One process of an application, as application-level discovery sees it. */
export interface Instance {
  readonly application: string;
  readonly host: string;
  readonly port: number;
  /** Under Dubbo's keys, such as `dubbo.metadata.revision`. */
  readonly metadata: Readonly<Record<string, string>>;
}

/** A list of URLs at interface level. An empty group or version means none. */
export interface UrlListKey {
  readonly interfaceName: string;
  readonly category: "providers" | "consumers" | "routers" | "configurators";
  /** When watching, this may be `*` or a comma list. */
  readonly group: string;
  /** When watching, this may be `*` or a comma list. */
  readonly version: string;
}

/** What a process announces for as long as it lives. */
export type Member =
  | { readonly kind: "url"; readonly list: UrlListKey; readonly url: string }
  | { readonly kind: "instance"; readonly instance: Instance };

/** Where an application describes a service that it provides or consumes. */
export interface DefinitionKey {
  readonly kind: "definition";
  readonly interfaceName: string;
  readonly group: string;
  readonly version: string;
  readonly side: "provider" | "consumer";
  readonly application: string;
}

/** Names a text that outlives its writer. */
export type EntryKey =
  | { readonly kind: "mapping"; readonly interfaceName: string }
  | { readonly kind: "metadata"; readonly application: string; readonly revision: string }
  | {
      readonly kind: "rule";
      readonly name: string;
      /** Set for what a config center keeps outside the group `dubbo`: migration rules, and some properties. */
      readonly group?: string;
    }
  | DefinitionKey;

/** Ends a watch. */
export type Unwatch = () => void;

/**
 * One connection to a registry. It recovers from nothing: after `onLost` the app connects again,
 * and repeats its registrations and watches.
 *
 * A watch calls its listener with the whole state before it resolves, and again after each change.
 * It may skip states, and repeat one.
 */
export interface RegistryConnection {
  /** Takes the place of a member with the same URL, or the same application and address, without a gap. */
  register(member: Member): Promise<void>;
  /** Does nothing if the member is absent, or if another process has taken its place. */
  unregister(member: Member): Promise<void>;
  /** The URLs are unescaped. Those of other groups and versions may be among them. */
  watchUrls(list: UrlListKey, listener: (urls: readonly string[]) => void): Promise<Unwatch>;
  /** An unchanged instance should stay the same object, which spares the app reading it again. */
  watchInstances(application: string, listener: (instances: readonly Instance[]) => void): Promise<Unwatch>;
  /** An absent entry is undefined, and so is an empty one. */
  watchEntry(key: EntryKey, listener: (text: string | undefined) => void): Promise<Unwatch>;
  read(key: EntryKey): Promise<string | undefined>;
  /** With `expected`, it writes only if the entry still has that text, and says whether it did. */
  write(key: EntryKey, text: string, expected?: { readonly text: string | undefined }): Promise<boolean>;
  /** Removes this connection's members and leaves no handle open. It never rejects. */
  close(): Promise<void>;
}

export interface ConnectOptions {
  readonly logger: Logger;
  /** Aborts the attempt; it has no effect on a connection that has been made. */
  readonly signal: AbortSignal;
  /** The connection that was lost last, for a registry that can resume its session. */
  readonly previous: RegistryConnection | undefined;
  /** Called at most once, and not after `close`. The connection has already let go of its handles. */
  onLost(cause: Error): void;
}

/** A place where providers and consumers meet. Several apps may share one. */
export interface Registry {
  /** For logs and errors, so without credentials. */
  readonly name: string;
  /** Makes one attempt, which ends in bounded time. */
  connect(options: ConnectOptions): Promise<RegistryConnection>;
}
