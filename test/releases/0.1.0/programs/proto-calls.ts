/** Code generated from .proto files: the four kinds of method, and an HTTP rule. */
import assert from "node:assert/strict";
import { create, equals, getExtension, setExtension } from "@bufbuild/protobuf";
import { createApp } from "@dubbo-ts/runtime";
import { Level_Kind, LevelSchema, MoneySchema, note, StockService } from "../gen/main/index.js";
import { collect, consumer, server, streamOf } from "./support/apps.js";

const app = createApp({ name: "stock", server, consumer });
app.provide(StockService, {
  echo: (level) => level,
  async *watch({ count }) {
    while (count > 0) yield { count: count-- };
  },
  total: async (levels) => ({ count: (await collect(levels)).reduce((sum, { count }) => sum + count, 0) }),
  mirror: (levels) => levels,
  then$: () => ({}),
});
await app.start();
const at = (scheme: string) => `${scheme}://127.0.0.1:${app.address.port}`;

const price = create(MoneySchema, { cents: 199n });
setExtension(price, note, "on sale");
const level = create(LevelSchema, {
  sku: 2n ** 62n,
  count: 3,
  note: "",
  kind: Level_Kind.FRESH,
  changes: [-1, 1],
  labels: { front: { text: "茶", size: 2 } },
  place: { case: "pallet", value: 0 },
  price,
  photo: new Uint8Array([0, 255]),
  serial: "18446744073709551615",
  countedAt: { seconds: 5n },
  owner: "Ann",
  extra: { tags: ["a", null] },
});

for (const client of [app.consume(StockService), app.consume(StockService, { url: at("tri") })]) {
  const echoed = await client.echo(level);
  assert(equals(LevelSchema, echoed, level));
  assert.deepEqual([echoed.price?.currency, echoed.price && getExtension(echoed.price, note)], ["EUR", "on sale"]);
  const counts = async (levels: AsyncIterable<{ count: number }>) => (await collect(levels)).map(({ count }) => count);
  assert.deepEqual(await counts(client.watch({ count: 2 })), [2, 1]);
  assert.deepEqual(await counts(client.mirror(streamOf({ count: 4 }, { count: 5 }))), [4, 5]);
  assert.equal((await client.total(streamOf({ count: 4 }, { count: 5 }))).count, 9);
  assert.equal((await client.then$({})).$typeName, "google.protobuf.Empty");
}

assert.equal((await app.consume(StockService, { url: at("rest") }).echo({ sku: 7n, count: 2 })).count, 2);
assert.deepEqual(await (await fetch(`${at("http")}/v1/levels/7?count=2`)).json(), { sku: "7", count: 2 });
assert.equal(StockService.proto?.javaInterface, "com.acme.stock.StockService");
await app.stop();
