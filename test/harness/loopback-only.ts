/** Vitest runs this before each test file: a test that leaves a server on its default host or port fails every time. */
import { Server } from "node:net";

const LOOPBACK = /^(?:127\.[\d.]+|::1|localhost)$/;
/** Dubbo's and QoS's. Any other process on the machine may hold them. */
const DEFAULT_PORTS: readonly unknown[] = [20880, 22222];

const { listen } = Server.prototype;
Server.prototype.listen = function (this: Server, ...args: unknown[]) {
  const [first, second] = args;
  const { port, host } = (typeof first === "number" ? { port: first, host: second } : Object(first)) as {
    port?: unknown;
    host?: unknown;
  };
  if (port !== undefined && (DEFAULT_PORTS.includes(port) || !LOOPBACK.test(String(host)))) {
    throw new Error(`A test may listen only on a free port of loopback, not on ${host}:${port}`);
  }
  return Reflect.apply(listen, this, args);
};
