import type { Logger } from "../../core/logger.js";
import type { Endpoint, Target } from "../../core/protocol.js";
import type { Service } from "../../core/service.js";
import type { ExportedService } from "../../core/service-table.js";
import type { Directory } from "../../directory/directory.js";
import type { Reference } from "../../directory/reference.js";
import type { PublishOptions, SubscribeOptions } from "./options.js";

/** What discovery needs from its app. */
export interface DiscoveryEnvironment {
  readonly application: string;
  readonly logger: Logger;
  /** Reaches another instance's metadata service, over `dubbo` or `tri`. */
  refer(target: Target): Endpoint;
  /** Adds one of our metadata services to the service table, without the user's filters. */
  serve(exported: ExportedService): void;
}

/** A provided service, as registries should announce it. */
export interface Publication {
  readonly service: Service;
  /** For a protobuf service, its Java interface name. */
  readonly interfaceName: string;
  /** Empty for none. */
  readonly group: string;
  /** Empty for none. */
  readonly version: string;
  /** One URL is registered for each. */
  readonly protocols: readonly string[];
  /** What comes before the interface name in the path of a `rest` URL. */
  readonly contextPath?: string | undefined;
  /** The settings that the user gave, under Dubbo's keys. All of them are published: pass no secret. */
  readonly params: ReadonlyMap<string, string>;
  /** Told what the override rules of one registry set, whenever they change. */
  onOverride?(registry: object, override: ReadonlyMap<string, string>): void;
}

export interface Address {
  readonly host: string;
  readonly port: number;
}

/** An app's dealings with its registries. */
export interface Discovery {
  /** Starts looking at once, and registers the consumer. The caller closes the directory. */
  subscribe(reference: Reference, options: SubscribeOptions): Directory;
  /** Before or after `start`. */
  publish(publication: Publication, options: PublishOptions): void;
  /** Resolves when every directory so far has its first list, or its registries have failed to give one. */
  subscribed(): Promise<void>;
  /** Registers what has been published, at the address that the server is bound to. */
  start(bound: Address): Promise<void>;
  /** Registers one publication, all those of a service, or all. Resolves once the registries have it. */
  online(which?: Service | Publication): Promise<void>;
  /** The reverse of `online`. If it rejects, the change is still made when the registry is back. */
  offline(which?: Service | Publication): Promise<void>;
  /** Whether it is meant to be registered now, whatever the registries' state; `register: false` makes no difference. */
  isOnline(publication: Publication): boolean;
  /** Leaves nothing registered or open, in bounded time. It never rejects. */
  close(): Promise<void>;
}
