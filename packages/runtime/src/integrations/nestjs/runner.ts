import {
  type BeforeApplicationShutdown,
  type OnApplicationBootstrap,
  type OnApplicationShutdown,
  type OnModuleInit,
  Scope,
} from "@nestjs/common";
import type { DiscoveryService } from "@nestjs/core";
import type { Assembly } from "../../app/app.js";
import type { Clients } from "./clients.js";
import { servicesOf } from "./decorators.js";

/** Ties the app to Nest's lifecycle. */
export class Runner implements OnModuleInit, OnApplicationBootstrap, BeforeApplicationShutdown, OnApplicationShutdown {
  readonly #assembly: Assembly;
  readonly #clients: Clients;
  readonly #discovery: DiscoveryService;

  constructor(assembly: Assembly, clients: Clients, discovery: DiscoveryService) {
    this.#assembly = assembly;
    this.#clients = clients;
    this.#discovery = discovery;
  }

  /** The module is global, so this comes before the hooks of others, whose clients then find the app's own services. */
  onModuleInit(): void {
    const { app } = this.#assembly;
    const wrappers = [...this.#discovery.getProviders(), ...this.#discovery.getControllers()];
    const provided = new Set<unknown>();
    const types: object[] = [];
    for (const wrapper of wrappers) {
      const type: { readonly name: string } | undefined = wrapper.instance?.constructor ?? wrapper.metatype;
      if (type === undefined || type === null || provided.has(wrapper.instance)) continue;
      types.push(type);
      for (const { service, options } of servicesOf(type)) {
        if (wrapper.scope === Scope.TRANSIENT || !wrapper.isDependencyTreeStatic()) {
          throw new TypeError(`${type.name} is a @DubboService, so it and its dependencies must be singletons`);
        }
        provided.add(wrapper.instance);
        app.provide(service, wrapper.instance, options);
      }
    }
    this.#clients.consumeUsed(types);
  }

  /** After every `onModuleInit`, so that no outside call reaches a service that is not ready. */
  onApplicationBootstrap(): Promise<void> {
    return this.#assembly.app.start();
  }

  /** Clients stay usable, because Nest's HTTP server drains after this. */
  beforeApplicationShutdown(): Promise<void> {
    return this.#assembly.lifecycle.retire();
  }

  onApplicationShutdown(): Promise<void> {
    return this.#assembly.app.stop();
  }
}
