/** Calls without types in each mode, a provider without types, and the entry that the generator loads. */
import assert from "node:assert/strict";
import { createApp } from "@dubbo-ts/runtime";
import { type GenericMode, type GenericServer, genericService } from "@dubbo-ts/runtime/generic";
import * as tooling from "@dubbo-ts/runtime/tooling";
import { Greeter, StockService } from "../gen/main/index.js";
import { consumer, greeter, server } from "./support/apps.js";

const untyped: GenericServer = { $invoke: (method, types, args) => `${method}(${types}) ${args[0]}` };
const app = createApp({ name: "gateway", server, consumer });
app.provide(Greeter, greeter("shop"));
app.provide(genericService(Greeter.name), untyped, { group: "untyped" });
app.provide(StockService, {
  echo: (level) => level,
  async *watch() {},
  total: () => ({}),
  mirror: (levels) => levels,
  then$: () => ({}),
});
await app.start();

for (const url of ["dubbo", "tri"].map((scheme) => `${scheme}://127.0.0.1:${app.address.port}`)) {
  const client = (generic: GenericMode, group?: string) => app.consume(genericService(Greeter.name, { generic }), { url, group });
  for (const mode of ["true", "raw.return", "bean"] as const) {
    assert.equal(await client(mode).$invoke("next", ["long"], [1n]), 2n);
  }
  assert.equal(await client("gson").$invoke("greet", ["java.lang.String"], ['"Ann"']), '"shop greets Ann"');
  assert.equal(await client("true").$invoke("greet", null, ["Ann"], { retries: 0 }), "shop greets Ann");
  assert.equal(await client("true").$echo("ping"), "ping");
  assert.equal(await client("true", "untyped").$invoke("any", ["int"], [1]), "any(int) 1");
}
const url = `tri://127.0.0.1:${app.address.port}`;
const stock = app.consume(genericService("com.acme.stock.StockService", { generic: "protobuf-json" }), { url });
assert.deepEqual(JSON.parse(String(await stock.$invoke("Echo", null, ['{"sku":"7"}']))), { sku: "7" });

const tool = tooling.createApp({ name: "tool", consumer });
const args = tooling.fromJsonText("[9007199254740992]", tooling.DEFAULT_LIMITS) as unknown[];
const next = await tool.consume(tooling.genericService(Greeter.name), { url }).$invoke("next", ["long"], args);
assert.equal(tooling.toJsonText(next, tooling.DEFAULT_LIMITS), "9007199254740993");
await tool.stop();
await app.stop();
