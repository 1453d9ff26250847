import type { Service } from "../../core/service.js";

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
  /** The option of `provide()`. */
  readonly allowedExceptions?: readonly string[] | undefined;
  /** Told what the override rules of one registry set, whenever they change. */
  onOverride?(registry: object, override: ReadonlyMap<string, string>): void;
}
