/** Each with the exit status of a process that it has ended. */
const SIGNALS = { SIGTERM: 143, SIGINT: 130 } as const;
const STOPS_AN_APP = Symbol.for("dubbo-ts.stopOnSignal");

/**
 * Runs `stop` on a signal, and then ends the process as the signal would have, unless other code
 * listens for it. `stop` must call the returned function, which stops listening.
 */
export function stopOnSignal(stop: () => Promise<void>): () => void {
  const listener = async (signal: keyof typeof SIGNALS): Promise<void> => {
    // Asked first, because a listener that was added with `once` is gone by the time it cleans up.
    const shared = process.listeners(signal).some((other) => !(STOPS_AN_APP in other));
    await stop();
    if (shared || process.listenerCount(signal) > 0) return;
    process.kill(process.pid, signal);
    // A container's first process outlives a signal that it does not handle.
    process.exit(SIGNALS[signal]);
  };
  Object.assign(listener, { [STOPS_AN_APP]: true });
  const emitter: NodeJS.EventEmitter = process;
  for (const signal of Object.keys(SIGNALS)) emitter.prependListener(signal, listener);
  return () => {
    for (const signal of Object.keys(SIGNALS)) emitter.off(signal, listener);
  };
}
