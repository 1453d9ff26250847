import assert from "node:assert/strict";
import { createApp, type RegistryOptions, type Router } from "@dubbo-ts/runtime";
import { Greeter } from "../../gen/main/index.js";
import { advertise, consumer, eventually } from "./apps.js";

/** Runs the consumer of registry-cache.json. Each list that is not empty there shows in one of the checks. */
export async function consumeCachedLists(registry: RegistryOptions): Promise<void> {
  const app = createApp({ name: "storefront", registry, advertise, consumer });
  const seen: unknown[] = [];
  const spy: Router = {
    route(providers, { method }) {
      for (const settings of providers.map((provider) => provider.settings(method))) {
        seen.push([settings.weight, settings.get("retries"), settings.get("loadbalance")]);
      }
      return providers;
    },
  };
  // `providers` serves the first client; `mapping`, `instances` and `metadata` the second. The tag is from a rule.
  const options = { tag: "gray", forceTag: true, routers: [spy] };
  const byInterface = app.consume(Greeter, { ...options, subscribeMode: "interface" });
  const byInstance = app.consume(Greeter, { ...options, subscribeMode: "instance" });
  await app.start();
  await eventually(async () => {
    assert.equal(await byInstance.greet("Ann"), "shop greets Ann");
    assert.equal(await byInterface.greet("Ann"), "shop greets Ann");
    // From `configurators`, the application's override rule and the service's.
    assert.deepEqual(seen.at(-1), [77, "5", "roundrobin"]);
    // Blocked by `routers`, and by the service's condition rule.
    await assert.rejects(byInterface.next(1n), { code: "unavailable" });
    await assert.rejects(byInterface.names(), { code: "unavailable" });
  });
  await app.stop();
}
