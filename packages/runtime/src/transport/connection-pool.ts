import type { Socket } from "node:net";
import type { ClientEnvironment } from "../core/protocol.js";
import { formatAddress } from "../core/service-url.js";
import { finishesWithin, LINGER_MS } from "../core/timers.js";
import { type Address, type Connection, type Connector, Link } from "./link.js";

/** One user's share of a Link. */
export interface Lease<C extends Connection> {
  readonly link: Link<C>;
  /** The last release closes the link. A second call does nothing. */
  release(): void;
}

/** Shares one Link among all the services at an address. */
export class ConnectionPool<C extends Connection> {
  readonly #environment: ClientEnvironment;
  readonly #connector: Connector<C>;
  readonly #links = new Map<string, { readonly link: Link<C>; readonly leases: Set<Lease<C>> }>();
  readonly #sockets = new Set<Socket>();

  constructor(environment: ClientEnvironment, connector: Connector<C>) {
    this.#environment = environment;
    this.#connector = connector;
  }

  acquire({ host, port, serverName }: Address): Lease<C> {
    const key = `${formatAddress({ host, port })} ${serverName}`;
    const shared = this.#links.get(key) ?? {
      link: new Link({ host, port, serverName }, this.#environment, this.#connector, this.#sockets),
      leases: new Set(),
    };
    this.#links.set(key, shared);
    const lease: Lease<C> = {
      link: shared.link,
      release: () => {
        if (!shared.leases.delete(lease) || shared.leases.size > 0) return;
        this.#links.delete(key);
        shared.link.close();
      },
    };
    shared.leases.add(lease);
    return lease;
  }

  /** Ends every socket, also those of released links that still have calls in flight. */
  async close(): Promise<void> {
    for (const { link } of this.#links.values()) link.close();
    this.#links.clear();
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
