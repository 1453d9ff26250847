import { KeyedQueue } from "../../async/keyed-queue.js";
import { MAX_JAVA_INT } from "../../schema/jdk-types.js";
import { isObject } from "../../text/json-values.js";
import type { Unwatch } from "../registry.js";
import type { Channel } from "./channel.js";
import { type Host, HostReader } from "./hosts.js";
import type { ServiceName } from "./layout.js";
import { Topics } from "./topics.js";

interface Registration {
  /** By member. */
  readonly wanted: Map<string, Host>;
  sent: readonly Host[];
  repeat?: NodeJS.Timeout;
}

/**
 * A server answers a subscription from a cache that lags a change by 0.5 s, and in a cluster by 1 s more. Java's client
 * lets that answer replace a newer push that overtook it [ServiceInfoHolder], and then misses a host until the next
 * push. So each change is sent again after this time, at which the server pushes once more.
 */
const REPEAT_MS = 3000;

/** Nacos's services, in one namespace. */
export class Naming {
  readonly #channel: Channel;
  readonly #namespace: string;
  readonly #registrations = new Map<string, Registration>();
  readonly #queue = new KeyedQueue();
  readonly #topics = new Topics<readonly Host[]>();
  readonly #listings = new Map<string, Promise<readonly string[]>>();

  constructor(channel: Channel, namespace: string) {
    this.#channel = channel;
    this.#namespace = namespace || "public";
    channel.signal.addEventListener("abort", () => {
      for (const { repeat } of this.#registrations.values()) clearTimeout(repeat);
    });
    channel.handlers.set("NotifySubscriberRequest", ({ serviceInfo: info }) => {
      if (!isObject(info)) return;
      this.#topics.changed(keyOf({ groupName: String(info.groupName), serviceName: String(info.name) }), info);
    });
  }

  /**
   * Registers a member's host, or with none, removes it. Each request replaces all that this connection has
   * in the service, so it carries every member there; changes that are made together share one.
   */
  async publish(service: ServiceName, member: string, host: Host | undefined): Promise<void> {
    const key = keyOf(service);
    const registration: Registration = this.#registrations.get(key) ?? { wanted: new Map(), sent: [] };
    this.#registrations.set(key, registration);
    if (host === undefined) registration.wanted.delete(member);
    else registration.wanted.set(member, host);
    const repeat = (): void => {
      const again = async () => registration.sent.length > 0 && this.#register(service, registration.sent);
      // If this fails, the server still has the hosts, or the connection is lost and says so itself.
      this.#queue.take(key, again).catch(() => {});
    };
    await this.#queue.take(key, async () => {
      const [hosts, { sent }] = [[...registration.wanted.values()], registration];
      if (hosts.length === sent.length && hosts.every((one, index) => one === sent[index])) return;
      if (hosts.length > 0) await this.#register(service, hosts);
      else
        await this.#ask("InstanceRequest", {
          ...service,
          type: "deregisterInstance",
          instance: sent.map(instanceOf)[0],
        });
      registration.sent = hosts;
      clearTimeout(registration.repeat);
      if (hosts.length > 0) registration.repeat = setTimeout(repeat, REPEAT_MS).unref();
    });
  }

  watch(service: ServiceName, listener: (hosts: readonly Host[]) => void): Promise<Unwatch> {
    return this.#topics.watch(keyOf(service), listener, (report) => {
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

  #register(service: ServiceName, hosts: readonly Host[]): Promise<unknown> {
    const instances = hosts.map(instanceOf);
    return hosts.length > 1
      ? this.#ask("BatchInstanceRequest", { ...service, type: "batchRegisterInstance", instances })
      : this.#ask("InstanceRequest", { ...service, type: "registerInstance", instance: instances[0] });
  }

  #ask(type: string, request: object): ReturnType<Channel["ask"]> {
    return this.#channel.ask(type, { namespace: this.#namespace, ...request });
  }
}

function instanceOf(host: Host): object {
  return { ...host, clusterName: "DEFAULT", ephemeral: true };
}

function keyOf({ groupName, serviceName }: ServiceName): string {
  return `${groupName}@@${serviceName}`;
}
