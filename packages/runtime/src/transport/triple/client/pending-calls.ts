import { toRpcError } from "../../../core/rpc-error.js";
import type { Subchannel } from "../../connection/subchannel.js";
import { type ClientConnection, queueFull, type StreamUser } from "./connection.js";

/** Hands calls to a subchannel's connection, and holds a bounded number of them while there is none. */
export class PendingCalls {
  readonly #subchannel: Subchannel<ClientConnection>;
  readonly #limit: number;
  #waiting: Set<StreamUser> | undefined;

  constructor(subchannel: Subchannel<ClientConnection>, limit: number) {
    this.#subchannel = subchannel;
    this.#limit = limit;
  }

  enter(user: StreamUser): void {
    const connection = this.#subchannel.current;
    if (connection !== undefined) {
      user.join(connection);
      return;
    }
    this.#waiting ??= this.#connect();
    if (this.#waiting.size < this.#limit) this.#waiting.add(user);
    else user.fail(queueFull(this.#limit));
  }

  leave(user: StreamUser): void {
    this.#waiting?.delete(user);
  }

  #connect(): Set<StreamUser> {
    const waiting = new Set<StreamUser>();
    const release = (proceed: (user: StreamUser) => void): void => {
      this.#waiting = undefined;
      for (const user of waiting) proceed(user);
    };
    this.#subchannel.connect().then(
      (connection) => release((user) => user.join(connection)),
      (error: unknown) => release((user) => user.fail(toRpcError(error, "unavailable"))),
    );
    return waiting;
  }
}
