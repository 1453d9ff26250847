import { once } from "node:events";
import { connect, createServer } from "node:net";
import { createApp } from "@dubbo-ts/runtime";
import { expect, onTestFinished } from "vitest";
import { OrderService, UserService } from "../../examples/shop/gen/index.js";
import { orderService, userService } from "../../examples/shop/services.js";
import { recorder } from "../app/fixture.js";

/** The shop's provider for the rest of the test, behind a relay that counts connections. */
export async function startShop() {
  const app = createApp({ name: "shop", logger: recorder(), server: { host: "127.0.0.1", port: 0 } });
  app.provide(UserService, userService);
  app.provide(OrderService, orderService(app.consume(UserService)));
  await app.start();
  const sockets = [];
  const relay = createServer((socket) => {
    const upstream = connect(app.address.port, "127.0.0.1");
    sockets.push(socket);
    socket.on("error", () => {}).on("close", () => upstream.destroy());
    upstream.on("error", () => {}).on("close", () => socket.destroy());
    socket.pipe(upstream).pipe(socket);
  });
  await once(relay.listen(0, "127.0.0.1"), "listening");
  onTestFinished(async () => {
    relay.close();
    for (const socket of sockets) socket.destroy();
    await app.stop();
  });
  return { SHOP_URL: `dubbo://127.0.0.1:${relay.address().port}`, connections: () => sockets.length };
}

export async function ask(url: string, body?: unknown) {
  const post = { method: "POST", headers: { "content-type": "application/json" }, body: JSON.stringify(body) };
  const response = await fetch(url, body === undefined ? {} : post);
  return [response.status, await response.json()];
}

export async function expectUsers(origin: string) {
  expect(await ask(`${origin}/users/9007199254740993`)).toEqual([200, { id: "9007199254740993", name: "李雷" }]);
  expect(await ask(`${origin}/users/2`)).toMatchObject([404, { message: "no user has the id 2" }]);
  expect(await ask(`${origin}/users/two`)).toMatchObject([400, { message: expect.stringContaining("id: expected") }]);
}

export async function expectOrders(origin: string) {
  const item = { sku: "7", quantity: 2, price: "1.50" };
  expect(await ask(`${origin}/orders`, { buyerId: "1", items: [item] })).toMatchObject([
    201,
    { buyer: { id: "1", name: "Ada" }, items: [item], status: "PLACED" },
  ]);
  expect(await ask(`${origin}/orders`, { buyerId: "1", items: [{ ...item, quantity: 0.5 }] })).toMatchObject([
    400,
    { message: expect.stringContaining("order.items[0].quantity") },
  ]);
}
