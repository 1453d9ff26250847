import type { HttpOverrides } from "./http-route.js";
import type { Invoker } from "./invoker.js";
import { RpcError } from "./rpc-error.js";
import type { JavaMethod, Service } from "./service.js";

/** What tells one provided service from another. An empty group or version means none. */
export interface ServiceKey {
  readonly name: string;
  readonly group: string;
  readonly version: string;
}

/** A provided service. Its invoker runs the provider's filters, then the implementation. */
export interface ExportedService extends ServiceKey {
  readonly service: Service;
  readonly invoker: Invoker;
  /** Finds a method that the service answers without declaring it, such as `$invoke`. Triple has no `descriptor`. */
  readonly undeclared?: (name: string, descriptor: string | undefined) => JavaMethod | undefined;
  /** The settings that it publishes, under Dubbo's keys. */
  readonly params?: ReadonlyMap<string, string> | undefined;
  /** The `allowedExceptions` option of `provide()`. */
  readonly allowedExceptions?: readonly string[] | undefined;
  /** The `http` option of `provide()`. */
  readonly http?: HttpOverrides | undefined;
}

/** Dubbo's `group/name:version`. */
export function formatServiceKey({ name, group, version }: ServiceKey): string {
  return `${group === "" ? "" : `${group}/`}${name}${version === "" ? "" : `:${version}`}`;
}

/** Dubbo writes `0.0.0` where no version is set. */
export function normalizeVersion(version: string | undefined): string {
  return version === undefined || version === "0.0.0" ? "" : version;
}

/** The services that an app provides, as its transports look them up. */
export class ServiceTable {
  readonly #byName = new Map<string, ExportedService[]>();
  #all: readonly ExportedService[] = [];

  /** A new array after each change, so that its identity can key a cache. */
  get all(): readonly ExportedService[] {
    return this.#all;
  }

  add(exported: ExportedService): void {
    if (this.find(exported.name, exported.group, exported.version) !== undefined) {
      throw new Error(`${formatServiceKey(exported)} is already provided`);
    }
    const { name, service } = exported;
    for (const alias of new Set([name, service.name, service.proto?.javaInterface ?? name])) {
      this.#byName.set(alias, [...this.named(alias), exported]);
    }
    this.#all = [...this.#all, exported];
  }

  /** Every group and version of a service. A protobuf service also answers to its Java interface name. */
  named(name: string): readonly ExportedService[] {
    return this.#byName.get(name) ?? [];
  }

  find(name: string, group: string, version: string): ExportedService | undefined {
    return this.named(name).find((exported) => exported.group === group && exported.version === version);
  }

  /** The error for a key that `find` does not know. It lists what is provided under that name. */
  notFound(key: ServiceKey): RpcError {
    const others = this.named(key.name).map(formatServiceKey);
    const hint = others.length > 0 ? `; provided are ${others.join(", ")}` : "";
    return new RpcError("unimplemented", `service ${formatServiceKey(key)} is not provided here${hint}`);
  }
}
