/** One process that serves Work, and the same for @grpc/grpc-js. It sends its ports; a message sets its health. */
import { setTimeout as sleep } from "node:timers/promises";
import { promisify } from "node:util";
import { createApp, RpcError } from "@dubbo-ts/runtime";
import grpc from "@grpc/grpc-js";
import { SILENT, Work } from "../work.js";
import { GRPC_WORK } from "./grpc-work.js";

let health = { delayMs: 0, failureRate: 0 };
process.on("message", (message: typeof health) => {
  health = message;
});
process.on("disconnect", () => process.exit());

async function run(): Promise<string> {
  await sleep(health.delayMs);
  if (Math.random() < health.failureRate) throw new RpcError("unavailable", "the database is down");
  return "done";
}

async function main(): Promise<void> {
  const app = createApp({ name: "workers", logger: SILENT, server: { host: "127.0.0.1", port: 0 } });
  // A filter's rejection is a failure of the framework on both protocols.
  const filter = (next) => ({ invoke: (invocation) => run().then(() => next.invoke(invocation)) });
  app.provide(Work, { run: () => "done" }, { filters: [filter] });
  await app.start();
  const server = new grpc.Server();
  server.addService(GRPC_WORK, {
    run: (_, reply) =>
      run().then(
        (text) => reply(null, Buffer.from(text)),
        ({ message }) => reply({ code: grpc.status.UNAVAILABLE, message }),
      ),
  });
  const grpcPort = await promisify(server.bindAsync.bind(server))(
    "127.0.0.1:0",
    grpc.ServerCredentials.createInsecure(),
  );
  process.send([app.address.port, grpcPort]);
}

void main();
