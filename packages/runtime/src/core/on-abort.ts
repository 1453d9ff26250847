const listeners = new WeakMap<AbortSignal, Set<() => void>>();

/**
 * Calls `listener` when `signal` aborts, and returns the function that undoes this. All listeners of
 * a signal share one registration, because Node.js warns of a leak at the eleventh.
 */
export function onAbort(signal: AbortSignal, listener: () => void): () => void {
  const waiting = listeners.get(signal) ?? watch(signal);
  waiting.add(listener);
  return () => waiting.delete(listener);
}

function watch(signal: AbortSignal): Set<() => void> {
  const waiting = new Set<() => void>();
  listeners.set(signal, waiting);
  signal.addEventListener(
    "abort",
    () => {
      for (const listener of waiting) listener();
      waiting.clear();
    },
    { once: true },
  );
  return waiting;
}
