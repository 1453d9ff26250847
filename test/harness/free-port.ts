import { randomInt } from "node:crypto";
import { createServer } from "node:net";

/**
 * A free port on 127.0.0.1. It lies below the range that the system hands to outgoing connections and to port 0,
 * so it is still free when a stopped server comes back to it.
 */
export async function freePort(): Promise<number> {
  for (let attempt = 0; attempt < 100; attempt++) {
    const port = randomInt(10_000, 32_000);
    if (await canListen(port)) return port;
  }
  throw new Error("Found no free port on 127.0.0.1");
}

function canListen(port: number): Promise<boolean> {
  return new Promise((resolve) => {
    const probe = createServer().once("error", () => resolve(false));
    probe.listen(port, "127.0.0.1", () => probe.close(() => resolve(true)));
  });
}
