// Two providers and a consumer, which meet in a registry and talk over TCP on loopback.
import { setTimeout as sleep } from "node:timers/promises";
import { type App, createApp, createMemoryRegistry } from "@dubbo-ts/runtime";
import { NotFoundException, OrderService, UserService } from "./gen/index.js";
import { findUser, orderService } from "./services.js";

// In a real system this is a URL, such as "zookeeper://127.0.0.1:2181".
const registry = createMemoryRegistry();
const slow = new Set<string>();

async function startProvider(label: string): Promise<App> {
  const app = createApp({ name: "shop", registry, server: { host: "127.0.0.1", port: 0 } });
  app.provide(OrderService, orderService(app.consume(UserService)));
  app.provide(UserService, {
    async find(id, context) {
      context.responseAttachments.provider = label;
      if (slow.has(label)) await sleep(1000);
      return findUser(id);
    },
  });
  await app.start();
  console.log(`provider ${label} listens on port ${app.address.port}`);
  return app;
}

const [first, second] = [await startProvider("A"), await startProvider("B")];

const app = createApp({ name: "storefront", registry, consumer: { loadbalance: "roundrobin" } });
const users = app.consume(UserService);
const orders = app.consume(OrderService);
await app.start();

console.log("\nA long keeps every digit, and a BigDecimal its scale:");
console.log(await orders.place({ buyerId: 9007199254740993n, items: [{ sku: 42n, quantity: 2, price: "19.90" }] }));

console.log("\nA Java exception is an Error with its fields:");
await users.find(404n).catch((error: unknown) => {
  if (!(error instanceof NotFoundException)) throw error;
  console.log(`${error.name}: ${error.message} (id ${error.id})`);
});

async function showWhoAnswers(title: string): Promise<void> {
  const answers: unknown[] = [];
  for (let call = 0; call < 4; call++) {
    await users.find(1n, { timeoutMs: 300, onAttachments: ({ provider }) => answers.push(provider) });
  }
  console.log(`\n${title}\nanswered by ${answers.join(" ")}`);
}

await showWhoAnswers("Calls are spread over the providers:");
slow.add("A");
await showWhoAnswers("A has turned slow, so its calls time out and fail over:");
await first.stop();
await showWhoAnswers("A has stopped and left the registry:");

await app.stop();
await second.stop();
