import type { AddressInfo } from "node:net";
import fastify from "fastify";
import { ECHO_PATH } from "./http-load.js";

export { connect } from "./http-load.js";

/** Fastify as it comes: without a schema it checks nothing, and it would round a `long` past 2^53. */
export async function serve(): Promise<number> {
  const app = fastify({ bodyLimit: 8 * 1024 * 1024 });
  app.post(ECHO_PATH, async (request) => request.body);
  await app.listen({ host: "127.0.0.1", port: 0 });
  return (app.server.address() as AddressInfo).port;
}
