/** The suite `callbacks` in Node.js, with the behaviour of its Java peer. */
import { type QuoteListenerClient, StaleException, type TickerServer } from "../gen/callbacks/index.js";

export const CALLBACKS = { subscribe: { callbackArguments: [1] }, unsubscribe: { releaseArguments: [0] } };

export function nodeTicker() {
  const listeners = new Set<QuoteListenerClient>();
  const tell = (listener: QuoteListenerClient, symbol, cents) =>
    listener
      .changed({ symbol, cents })
      .catch((error) => (error instanceof StaleException ? `stale ${error.message}` : `failed: ${error.message}`));
  const ticker = {
    subscribe(symbol, listener) {
      const { $signal } = listener;
      if (!listeners.has(listener)) $signal.addEventListener("abort", () => released.push($signal.reason.code));
      listeners.add(listener);
      return tell(listener, symbol, 0n);
    },
    unsubscribe: (listener) => listeners.delete(listener),
    publish: (symbol, cents) => Promise.all([...listeners].map((each) => tell(each, symbol, cents))),
  } satisfies TickerServer;
  const released: string[] = [];
  return { ticker, listeners, released };
}

export function named(name: string) {
  return {
    released: [] as string[],
    changed({ symbol, cents }) {
      if (cents < 0n) throw new StaleException(name);
      return `${name} ${symbol} ${cents}`;
    },
    $released(reason) {
      this.released.push(reason.code);
    },
  };
}
