import type { Invocation, Invoker } from "../core/invoker.js";

/** Calls `current()` once there is one. Until then calls wait for `ready()`, and no later call overtakes them. */
export function invokeWhenReady(
  current: () => Invoker | undefined,
  ready: (invocation: Invocation) => Promise<Invoker>,
): Invoker["invoke"] {
  let waiting = 0;
  const invokeLater: Invoker["invoke"] = async (invocation) => {
    let invoker: Invoker;
    waiting++;
    try {
      invoker = await ready(invocation);
    } finally {
      waiting--;
    }
    return invoker.invoke(invocation);
  };
  return (invocation) => (waiting === 0 ? current()?.invoke(invocation) : undefined) ?? invokeLater(invocation);
}
