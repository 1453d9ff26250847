import { setImmediate } from "node:timers";

const MOST_REPLIES = 8;
/** Once the first reply has waited this long, the handlers are too slow for the writes to matter. */
const MOST_WAIT_MS = 1;

/**
 * Sends the replies of one turn of the event loop in short runs. A write between every two handlers evicts their code
 * from the CPU's caches, and wakes a caller on the same machine anew for each reply.
 */
export class Outbox {
  #sends: (() => void)[] = [];
  #since = 0;
  #scheduled = false;

  /** `send` runs before the loop next waits for I/O. It must not throw. */
  add(send: () => void): void {
    const now = performance.now();
    if (this.#sends.push(send) === 1) this.#since = now;
    if (this.#sends.length >= MOST_REPLIES || now - this.#since >= MOST_WAIT_MS) this.#flush();
    else if (!this.#scheduled) {
      this.#scheduled = true;
      setImmediate(this.#endTurn);
    }
  }

  #flush(): void {
    const sends = this.#sends;
    this.#sends = [];
    for (const send of sends) send();
  }

  readonly #endTurn = (): void => {
    this.#scheduled = false;
    this.#flush();
  };
}
