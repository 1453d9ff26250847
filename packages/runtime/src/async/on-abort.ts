const listeners = new WeakMap<AbortSignal, Set<() => void>>();

/**
 * Calls `listener` when `signal` aborts, and returns the function that undoes this. All listeners of
 * a signal share one registration, because Node.js warns of a leak at the eleventh. It ends with the
 * last of them, because Node.js never frees a signal from `AbortSignal.any` while it has one.
 */
export function onAbort(signal: AbortSignal, listener: () => void): () => void {
  const waiting = listeners.get(signal) ?? new Set();
  if (waiting.size === 0) {
    listeners.set(signal, waiting);
    signal.addEventListener("abort", notify);
  }
  waiting.add(listener);
  return () => {
    if (waiting.delete(listener) && waiting.size === 0) signal.removeEventListener("abort", notify);
  };
}

function notify(this: AbortSignal): void {
  for (const listener of listeners.get(this) ?? []) listener();
  listeners.delete(this);
}
