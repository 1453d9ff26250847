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
    listen(signal, "addEventListener");
  }
  waiting.add(listener);
  return () => {
    if (waiting.delete(listener) && waiting.size === 0) listen(signal, "removeEventListener");
  };
}

/** On Node.js 20 each signal has a hidden class of its own, so `signal[method]` would miss V8's caches, at a cost. */
function listen(signal: AbortSignal, method: "addEventListener" | "removeEventListener"): void {
  Reflect.get(signal, method).call(signal, "abort", notify);
}

function notify(this: AbortSignal): void {
  for (const listener of listeners.get(this) ?? []) listener();
  listeners.delete(this);
}
