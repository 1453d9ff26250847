import type { ClientEnvironment, Endpoint } from "../../core/protocol.js";
import { formatAddress } from "../../core/service-url.js";
import { OpenSockets } from "./open-sockets.js";
import { type Address, type Connection, type Connector, Subchannel } from "./subchannel.js";

/** Shares one Subchannel among all the endpoints at an address. */
export class SubchannelPool<C extends Connection> {
  readonly environment: ClientEnvironment;
  readonly #connector: Connector<C>;
  readonly #subchannels = new Map<string, { readonly subchannel: Subchannel<C>; readonly users: Set<Endpoint> }>();
  readonly #sockets = new OpenSockets();

  constructor(environment: ClientEnvironment, connector: Connector<C>) {
    this.environment = environment;
    this.#connector = connector;
  }

  acquire({ host, port, serverName }: Address, user: Endpoint): Subchannel<C> {
    const address = { host, port, serverName };
    const shared = this.#subchannels.get(keyOf(address)) ?? {
      subchannel: new Subchannel(address, this.environment, this.#connector, this.#sockets),
      users: new Set(),
    };
    this.#subchannels.set(keyOf(address), shared);
    shared.users.add(user);
    return shared.subchannel;
  }

  /** The last user's release closes the subchannel. A second release does nothing. */
  release(address: Address, user: Endpoint): void {
    const shared = this.#subchannels.get(keyOf(address));
    if (!shared?.users.delete(user) || shared.users.size > 0) return;
    this.#subchannels.delete(keyOf(address));
    shared.subchannel.close();
  }

  /** Ends every socket, also those of released subchannels that still have calls in flight. */
  close(): Promise<void> {
    for (const { subchannel } of this.#subchannels.values()) subchannel.close();
    this.#subchannels.clear();
    const cause = new Error("the app has stopped");
    // An idle connection is closing by itself, and may still hold one-way calls.
    return this.#sockets.close((_, socket) => socket.writableEnded && socket.writableLength > 0, cause);
  }
}

function keyOf(address: Address): string {
  return `${formatAddress(address)} ${address.serverName}`;
}
