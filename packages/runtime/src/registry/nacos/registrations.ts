import { KeyedQueue } from "../../async/keyed-queue.js";
import type { Channel } from "./channel.js";
import type { Host } from "./hosts.js";
import type { ServiceName } from "./layout.js";
import { Refusal } from "./session.js";

interface Registration {
  readonly service: ServiceName;
  /** By member. */
  readonly wanted: Map<string, Host>;
  /** Without batches, the member that each channel carries. */
  readonly members: (string | undefined)[];
  /** What the server has from each channel. */
  readonly sent: (readonly Host[])[];
  repeat?: NodeJS.Timeout;
}

/**
 * A server answers a subscription from a cache that lags a change by 0.5 s, and in a cluster by 1 s more. Java's client
 * lets that answer replace a newer push that overtook it [ServiceInfoHolder], and then misses a host until the next
 * push. So each change is sent again after this time, at which the server pushes once more.
 */
const REPEAT_MS = 3000;
const NO_HANDLER = 302;

/**
 * An app's hosts, in one namespace. Each request replaces all that its connection has in a service, so the members of
 * one service go in a batch. A server before 2.1.1 has no batches: there, as for Java, each takes a connection of its
 * own, which all services share [NacosNamingServiceWrapper].
 */
export class Registrations {
  readonly #channels: Promise<Channel>[];
  readonly #channel: Channel;
  readonly #namespace: string;
  readonly #registrations = new Map<string, Registration>();
  readonly #queue = new KeyedQueue();
  #hasBatches = true;

  constructor(channel: Channel, namespace: string) {
    this.#channels = [Promise.resolve(channel)];
    this.#channel = channel;
    this.#namespace = namespace;
    channel.signal.addEventListener("abort", () => {
      for (const { repeat } of this.#registrations.values()) clearTimeout(repeat);
    });
  }

  /** Registers a member's host, or with none, removes it. Changes that are made together share a request. */
  async publish(service: ServiceName, member: string, host: Host | undefined): Promise<void> {
    const key = serviceKey(service);
    const registration: Registration = this.#registrations.get(key) ?? {
      service,
      wanted: new Map(),
      members: [],
      sent: [],
    };
    this.#registrations.set(key, registration);
    if (host === undefined) registration.wanted.delete(member);
    else registration.wanted.set(member, host);
    await this.#queue.take(key, () =>
      this.#update(registration).catch((error: unknown) => {
        if (!(error instanceof Refusal && error.code === NO_HANDLER)) throw error;
        this.#hasBatches = false;
        return this.#update(registration);
      }),
    );
  }

  async #update(registration: Registration): Promise<void> {
    const { service, wanted, sent } = registration;
    const plan = this.#hasBatches ? [[...wanted.values()]] : spread(registration);
    for (const [index, hosts] of plan.entries()) {
      const before = sent[index] ?? [];
      if (hosts.length === before.length && hosts.every((host, at) => host === before[at])) continue;
      if (hosts.length > 0) await this.#register(index, service, hosts);
      else {
        const instance = before.map(instanceOf)[0];
        await this.#ask(index, "InstanceRequest", { ...service, type: "deregisterInstance", instance });
      }
      sent[index] = hosts;
      clearTimeout(registration.repeat);
      registration.repeat = setTimeout(() => this.#repeat(registration), REPEAT_MS).unref();
    }
  }

  #repeat({ service, sent }: Registration): void {
    const again = async (): Promise<void> => {
      // One push has the hosts of all channels.
      const index = sent.findIndex((hosts) => hosts?.length > 0);
      if (index >= 0) await this.#register(index, service, sent[index] ?? []);
    };
    // If this fails, the server still has the hosts, or the connection is lost and says so itself.
    this.#queue.take(serviceKey(service), again).catch(() => {});
  }

  #register(index: number, service: ServiceName, hosts: readonly Host[]): Promise<unknown> {
    const instances = hosts.map(instanceOf);
    return hosts.length > 1
      ? this.#ask(index, "BatchInstanceRequest", { ...service, type: "batchRegisterInstance", instances })
      : this.#ask(index, "InstanceRequest", { ...service, type: "registerInstance", instance: instances[0] });
  }

  async #ask(index: number, type: string, request: object): Promise<unknown> {
    this.#channels[index] ??= this.#channel.another();
    return (await this.#channels[index]).ask(type, { namespace: this.#namespace, ...request });
  }
}

/** At most one host for each channel. A member stays where it is, so that it is never unlisted on the way. */
function spread({ wanted, members, sent }: Registration): Host[][] {
  for (const [member, host] of wanted) {
    const index = sent.findIndex((hosts) => hosts?.[0] === host);
    if (index >= 0) members[index] = member;
  }
  for (const member of wanted.keys()) {
    if (members.includes(member)) continue;
    const free = members.findIndex((other) => other === undefined || !wanted.has(other));
    members[free < 0 ? members.length : free] = member;
  }
  return Array.from({ length: Math.max(members.length, sent.length) }, (_, index) => {
    const host = wanted.get(members[index] ?? "");
    return host === undefined ? [] : [host];
  });
}

export function serviceKey({ groupName, serviceName }: ServiceName): string {
  return `${groupName}@@${serviceName}`;
}

function instanceOf(host: Host): object {
  return { ...host, clusterName: "DEFAULT", ephemeral: true };
}
