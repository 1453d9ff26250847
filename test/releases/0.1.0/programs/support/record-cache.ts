/** How the release wrote registry-cache.json. No test runs this. */
import { createApp } from "@dubbo-ts/runtime";
import { Greeter } from "../../gen/main/index.js";
import { advertise, greeter, server } from "./apps.js";
import { consumeCachedLists } from "./cached-consumer.js";
import { OwnRegistry } from "./own-registry.js";

const registry = new OwnRegistry();
const { name } = Greeter;
const override = (head: string, parameters: string) =>
  `configVersion: v3.0\n${head}\nconfigs: [{ side: consumer, parameters: { ${parameters} } }]`;
registry.entries
  .set("rule storefront.configurators", override("scope: application\nkey: storefront", "retries: 5"))
  .set(`rule ${name}::.configurators`, override(`key: ${name}`, "loadbalance: roundrobin"))
  .set(`rule ${name}::.condition-router`, "configVersion: v3.0\nforce: true\nconditions: ['method = names =>']")
  .set("rule shop.tag-router", "configVersion: v3.0\ntags: [{ name: gray, match: [{ key: region, value: { exact: east } }] }]");

const logger = { debug() {}, info() {}, warn() {}, error() {} };
const admin = await registry.connect({ logger, signal: new AbortController().signal, previous: undefined, onLost() {} });
for (const [category, url] of [
  ["routers", `route://0.0.0.0/${name}?category=routers&router=condition&force=true&rule=method+%3D+next+%3D%3E`],
  ["configurators", `override://0.0.0.0/${name}?category=configurators&side=consumer&weight=77`],
] as const) {
  await admin.register({ kind: "url", list: { interfaceName: name, category, group: "", version: "" }, url });
}

const shop = createApp({ name: "shop", registry, server, advertise });
shop.provide(Greeter, greeter("shop"), { protocol: ["dubbo", "tri"], parameters: { region: "east" }, token: "sample" });
await shop.start();
await consumeCachedLists({ address: registry, file: "registry-cache.json" });
await shop.stop();
