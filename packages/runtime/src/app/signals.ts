const SIGNALS = ["SIGTERM", "SIGINT"] as const;

/**
 * Runs `stop` on a signal, and then raises the signal again unless someone else listens for it, so
 * that the process ends as it would have. `stop` must call the returned function, which stops listening.
 */
export function stopOnSignal(stop: () => Promise<void>): () => void {
  const listener = async (signal: NodeJS.Signals): Promise<void> => {
    await stop();
    if (process.listenerCount(signal) === 0) process.kill(process.pid, signal);
  };
  for (const signal of SIGNALS) process.on(signal, listener);
  return () => {
    for (const signal of SIGNALS) process.off(signal, listener);
  };
}
