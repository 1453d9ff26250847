import { randomInt } from "node:crypto";
import { createServer } from "node:net";

/**
 * A free port on 127.0.0.1. It lies below the range that the system hands to outgoing connections and to port 0,
 * so it is still free when a stopped server comes back to it. The ports at `offsets` from it are free too.
 */
export async function freePort(offsets: readonly number[] = []): Promise<number> {
  for (let attempt = 0; attempt < 100; attempt++) {
    // fetch and browsers refuse some ports, of which 10080 is the highest.
    const port = randomInt(10_081, 32_000 - Math.max(0, ...offsets));
    const free = await Promise.all([0, ...offsets].map((offset) => canListen(port + offset)));
    if (!free.includes(false)) return port;
  }
  throw new Error("Found no free port on 127.0.0.1");
}

function canListen(port: number): Promise<boolean> {
  return new Promise((resolve) => {
    const probe = createServer().once("error", () => resolve(false));
    probe.listen(port, "127.0.0.1", () => probe.close(() => resolve(true)));
  });
}
