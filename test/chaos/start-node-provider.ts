import { fork } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";

/** `options` are the app's, with the `label` that it answers under and its `journal`. */
export async function startNodeProvider(options) {
  const child = fork(join(import.meta.dirname, "node-provider.ts"), [JSON.stringify(options)], {
    execArgv: ["--import", "tsx"],
  });
  const ended = once(child, "exit");
  const next = async (): Promise<number> => {
    const died = ended.then(([code, signal]) => Promise.reject(new Error(`The provider ended: ${signal ?? code}`)));
    return (await Promise.race([once(child, "message"), died]))[0];
  };
  return {
    pid: child.pid as number,
    port: await next(),
    /** Its live objects and buffers. */
    heapBytes(): Promise<number> {
      child.send("heap");
      return next();
    },
    async stop(signal: NodeJS.Signals = "SIGKILL"): Promise<void> {
      child.kill(signal);
      await ended;
    },
  };
}
