import { MAX_JAVA_INT } from "../../schema/jdk-types.js";
import { isObject } from "../../text/json-values.js";
import type { Unwatch } from "../registry.js";
import type { Channel } from "./channel.js";
import { type Host, HostReader } from "./hosts.js";
import type { ServiceName } from "./layout.js";
import { Registrations, serviceKey } from "./registrations.js";
import { Topics } from "./topics.js";

/** Nacos's services, in one namespace. */
export class Naming {
  readonly #channel: Channel;
  readonly #namespace: string;
  readonly #registrations: Registrations;
  readonly #topics = new Topics<readonly Host[]>();
  readonly #listings = new Map<string, Promise<readonly string[]>>();

  constructor(channel: Channel, namespace: string) {
    this.#channel = channel;
    this.#namespace = namespace || "public";
    this.#registrations = new Registrations(channel, this.#namespace);
    channel.handlers.set("NotifySubscriberRequest", ({ serviceInfo: info }) => {
      if (!isObject(info)) return;
      this.#topics.changed(serviceKey({ groupName: String(info.groupName), serviceName: String(info.name) }), info);
    });
  }

  /** Registers a member's host, or with none, removes it. */
  publish(service: ServiceName, member: string, host: Host | undefined): Promise<void> {
    return this.#registrations.publish(service, member, host);
  }

  watch(service: ServiceName, listener: (hosts: readonly Host[]) => void): Promise<Unwatch> {
    return this.#topics.watch(serviceKey(service), listener, (report) => {
      const reader = new HostReader();
      const ask = (subscribe: boolean) => this.#ask("SubscribeServiceRequest", { ...service, clusters: "", subscribe });
      let pushed = false;
      return {
        async subscribe() {
          const { serviceInfo } = await ask(true);
          // The answer comes from a cache, and a push may have overtaken it.
          if (!pushed) report(reader.read(serviceInfo));
        },
        changed(serviceInfo) {
          pushed = true;
          report(reader.read(serviceInfo));
        },
        unsubscribe: () => ask(false),
      };
    });
  }

  /** The names of the services in a group. Those who ask at the same time share one answer. */
  list(groupName: string): Promise<readonly string[]> {
    // Pages come in no stable order, so there is one that has all.
    const listing =
      this.#listings.get(groupName) ??
      this.firstNames(groupName, MAX_JAVA_INT).finally(() => this.#listings.delete(groupName));
    this.#listings.set(groupName, listing);
    return listing;
  }

  async firstNames(groupName: string, pageSize: number): Promise<string[]> {
    const { serviceNames } = await this.#ask("ServiceListRequest", { groupName, serviceName: "", pageNo: 1, pageSize });
    return Array.isArray(serviceNames) ? serviceNames.filter((name) => typeof name === "string") : [];
  }

  #ask(type: string, request: object): ReturnType<Channel["ask"]> {
    return this.#channel.ask(type, { namespace: this.#namespace, ...request });
  }
}
