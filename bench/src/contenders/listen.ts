import { once } from "node:events";
import type { AddressInfo, Server } from "node:net";

/** Starts a server on loopback and returns its port. */
export async function listen(server: Server): Promise<number> {
  await once(server.listen(0, "127.0.0.1"), "listening");
  return (server.address() as AddressInfo).port;
}
