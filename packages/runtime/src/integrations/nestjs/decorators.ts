import { Inject, Injectable } from "@nestjs/common";
import type { ConsumeOptions, ProvideOptions } from "../../app/options/service-options.js";
import type { Service } from "../../core/service.js";
import { formatServiceKey } from "../../core/service-table.js";

export interface ProvidedService {
  readonly service: Service;
  readonly options: ProvideOptions;
}

export interface InjectedReference {
  readonly token: symbol;
  readonly service: Service;
  readonly options: ConsumeOptions;
  /** The class that asks for the client. */
  readonly owner: object;
}

const services = new WeakMap<object, readonly ProvidedService[]>();

/**
 * Every use of `@DubboReference` in the process. Nest needs a provider for each token before it builds
 * any class, which is before a module can scan. A reference that no built class uses is never consumed.
 */
export const references: InjectedReference[] = [];

export function servicesOf(type: object): readonly ProvidedService[] {
  return services.get(type) ?? [];
}

/** Makes a class injectable, and provides its instance as `service`. The class must implement the server interface. */
export function DubboService<Server>(
  service: Service<unknown, Server>,
  options: ProvideOptions<NoInfer<Server>> = {},
): (type: new (...args: never[]) => NoInfer<Server>) => void {
  return (type) => {
    services.set(type, [...servicesOf(type), { service, options: options as ProvideOptions }]);
    // Injectable() would reset the scope that another decorator has set.
    if (Reflect.getMetadata("__injectable__", type) === undefined) Injectable()(type);
  };
}

/** Injects a client of `service` into a constructor's parameter or a property. */
export function DubboReference<Client>(
  service: Service<Client>,
  options: ConsumeOptions<NoInfer<Client>> = {},
): PropertyDecorator & ParameterDecorator {
  return (target: object, key: string | symbol | undefined, index?: number) => {
    const token = Symbol(`DubboReference(${service.name})`);
    const owner = typeof target === "function" ? target : target.constructor;
    references.push({ token, service, options: options as ConsumeOptions, owner });
    Inject(token)(target, key, index as number);
  };
}

/** The token to override in a testing module. It replaces all clients of `service`, or those of one group and version. */
export function getReferenceToken(service: Service, only: Pick<ConsumeOptions, "group" | "version"> = {}): string {
  const { group = "", version = "" } = only;
  return `DubboReference:${formatServiceKey({ name: service.name, group, version })}`;
}
