/**
 * Vitest runs this before each test file with Java peers: port 0 never gives the file the same port twice.
 *
 * Linux draws it from about 7,000 ports, so one file in a few dozen would. Java Dubbo shares connections by address,
 * and would take a new server for the stopped one that it has yet to dial again.
 */
import { once } from "node:events";
import { type AddressInfo, createServer, Server } from "node:net";

const { listen } = Server.prototype;
const used = new Set<number>();

async function unusedPort(host: unknown): Promise<number> {
  for (;;) {
    const probe = createServer();
    await once(Reflect.apply(listen, probe, [0, host]), "listening");
    const { port } = probe.address() as AddressInfo;
    probe.close();
    if (used.size < used.add(port).size) return port;
  }
}

Server.prototype.listen = function (this: Server, ...args: unknown[]) {
  const [first, ...rest] = args;
  const options = typeof first === "number" ? { port: first, host: rest[0] } : Object(first);
  if (options.port !== 0) return Reflect.apply(listen, this, args);
  unusedPort(options.host)
    .then((port) => Reflect.apply(listen, this, [first === 0 ? port : { ...options, port }, ...rest]))
    .catch((error: unknown) => this.emit("error", error));
  return this;
};
