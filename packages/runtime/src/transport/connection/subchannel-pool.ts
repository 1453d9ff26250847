import type { Socket } from "node:net";
import { finishesWithin, LINGER_MS } from "../../async/timers.js";
import type { ClientEnvironment } from "../../core/protocol.js";
import { formatAddress } from "../../core/service-url.js";
import { type Address, type Connection, type Connector, Subchannel } from "./subchannel.js";

/** One user's share of a Subchannel. */
export interface Lease<C extends Connection> {
  readonly subchannel: Subchannel<C>;
  /** The last release closes the subchannel. A second call does nothing. */
  release(): void;
}

/** Shares one Subchannel among all the services at an address. */
export class SubchannelPool<C extends Connection> {
  readonly #environment: ClientEnvironment;
  readonly #connector: Connector<C>;
  readonly #subchannels = new Map<string, { readonly subchannel: Subchannel<C>; readonly leases: Set<Lease<C>> }>();
  readonly #sockets = new Set<Socket>();

  constructor(environment: ClientEnvironment, connector: Connector<C>) {
    this.#environment = environment;
    this.#connector = connector;
  }

  acquire({ host, port, serverName }: Address): Lease<C> {
    const key = `${formatAddress({ host, port })} ${serverName}`;
    const shared = this.#subchannels.get(key) ?? {
      subchannel: new Subchannel({ host, port, serverName }, this.#environment, this.#connector, this.#sockets),
      leases: new Set(),
    };
    this.#subchannels.set(key, shared);
    const lease: Lease<C> = {
      subchannel: shared.subchannel,
      release: () => {
        if (!shared.leases.delete(lease) || shared.leases.size > 0) return;
        this.#subchannels.delete(key);
        shared.subchannel.close();
      },
    };
    shared.leases.add(lease);
    return lease;
  }

  /** Ends every socket, also those of released subchannels that still have calls in flight. */
  async close(): Promise<void> {
    for (const { subchannel } of this.#subchannels.values()) subchannel.close();
    this.#subchannels.clear();
    await Promise.all([...this.#sockets].map(end));
  }
}

async function end(socket: Socket): Promise<void> {
  const closed = new Promise((resolve) => socket.once("close", resolve));
  // An idle connection is closing by itself, and may still hold one-way calls.
  if (socket.writableEnded && socket.writableLength > 0) await finishesWithin(closed, LINGER_MS);
  socket.destroy(new Error("the app has stopped"));
  await closed;
}
