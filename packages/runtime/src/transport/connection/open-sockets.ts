import type { Socket } from "node:net";
import { finishesWithin, LINGER_MS } from "../../async/timers.js";

/** Holds each socket, with a protocol's state on it, until it closes. */
export class OpenSockets<C = void> {
  readonly #connections = new Map<Socket, C>();

  get size(): number {
    return this.#connections.size;
  }

  add(socket: Socket, connection: C): void {
    this.#connections.set(socket, connection);
    socket.once("close", () => this.#connections.delete(socket));
  }

  each(step: (connection: C, socket: Socket) => unknown): Promise<unknown> {
    return Promise.all([...this.#connections].map(([socket, connection]) => step(connection, socket)));
  }

  /** Resolves once all have closed. One for which `ending` says true gets LINGER_MS to close by itself. */
  async close(ending: (connection: C, socket: Socket) => boolean, cause?: Error): Promise<void> {
    await this.each(async (connection, socket) => {
      const closed = new Promise((resolve) => socket.once("close", resolve));
      if (ending(connection, socket)) await finishesWithin(closed, LINGER_MS);
      socket.destroy(cause);
      await closed;
    });
  }
}
