/** Apps meet in a user's own registry, at both levels, and find each other again after it has crashed. */
import assert from "node:assert/strict";
import { createApp, createMemoryRegistry, type Logger, type MemoryRegistry } from "@dubbo-ts/runtime";
import { Greeter } from "../gen/main/index.js";
import { advertise, consumer, eventually, greeter, server } from "./support/apps.js";
import { OwnRegistry } from "./support/own-registry.js";

const logged: string[] = [];
const log: Logger["info"] = (_fields, message) => void logged.push(message);
const logger: Logger = { debug: log, info: log, warn: log, error: log };

for (const metadataType of ["local", "remote"] as const) {
  const registry = new OwnRegistry();
  const shop = createApp({ name: "shop", registry, server, advertise, metadataType, registerMode: "all", logger });
  shop.provide(Greeter, greeter("shop"), { group: "retail", version: "1.0.0" });
  await shop.start();
  assert.equal(registry.entries.get(`mapping ${Greeter.name}`), "shop");

  const front = createApp({ name: "front", registries: { own: { address: registry } }, advertise, consumer, logger });
  const clients = (["interface", "instance"] as const).map((subscribeMode) =>
    front.consume(Greeter, { registry: "own", group: "retail", version: "1.0.0", subscribeMode }),
  );
  await front.start();
  const served = async () => {
    for (const client of clients) assert.equal(await client.greet("Ann"), "shop greets Ann");
  };
  await served();
  await eventually(() => assert(registry.entries.has(`definition ${Greeter.name} retail 1.0.0 provider shop`)));

  registry.crash();
  await eventually(() => assert(registry.resumed >= 2 && registry.members.some(({ kind }) => kind === "instance")));
  await eventually(served);

  await front.stop();
  const provided = () => registry.members.some((one) => one.kind === "url" && one.list.category === "providers");
  await shop.offline(Greeter);
  assert(!provided());
  await shop.online();
  assert(provided());
  await shop.stop();
  assert.deepEqual(registry.members, []);
}
assert(logged.includes("connecting"));

// A wrapper that passes on to a built-in registry's connection.
const memory: MemoryRegistry = createMemoryRegistry();
const app = createApp({
  name: "shop",
  registry: { name: memory.name, connect: (options) => memory.connect(options) },
  server,
  advertise,
  consumer,
});
app.provide(Greeter, greeter("shop"));
const client = app.consume(Greeter, { scope: "remote" });
await app.start();
assert.equal(await client.next(1n), 2n);
memory.setRule(`${Greeter.name}::.condition-router`, "configVersion: v3.0\nforce: true\nconditions: ['method = next =>']");
await eventually(() => assert.rejects(client.next(1n), { code: "unavailable" }));
await app.stop();
