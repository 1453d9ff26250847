import { createMemoryRegistry } from "@dubbo-ts/runtime";
import { expect, test } from "vitest";
import { connectTo } from "../../packages/runtime/src/registry/testing/registry-contract.js";
import { consumer, Echo, flakyRegistry, provider } from "./fixture.js";

function route(condition: string, query = "") {
  const list = { interfaceName: Echo.name, category: "routers", group: "", version: "" } as const;
  const rule = encodeURIComponent(condition);
  const url = `route://0.0.0.0/${Echo.name}?category=routers&router=condition&rule=${rule}${query}`;
  return { kind: "url", list, url } as const;
}

test("a route:// URL applies live, and only to the group and version that it names", async () => {
  const registry = createMemoryRegistry();
  const { port } = await provider(registry, "a", {}, { version: "1" });
  await provider(registry, "b", {}, { version: "1" });
  const admin = await connectTo(registry);
  for (const other of ["", "&version=2", "&group=g&version=1"])
    await admin.register(route(`=> port != ${port}`, other));
  const { answers, reaches } = await consumer(registry, { version: "1" });
  expect(await answers()).toEqual(["a", "b"]);
  const own = route(`=> port = ${port}`, "&version=1");
  await admin.register(own);
  await reaches("a");
  await admin.unregister(own);
  await reaches("a", "b");
});

test("each registry's rules route its own providers, and a zone that has none left is passed over", async () => {
  const [east, west] = [createMemoryRegistry(), createMemoryRegistry()];
  const first = await provider(east, "east 1");
  const second = await provider(east, "east 2");
  await provider(west, "west");
  const registries = { east: { address: east, zone: "e" }, west: { address: west, zone: "w" } };
  const { reaches } = await consumer(undefined, { zone: "e" }, { registries });
  await reaches("east 1", "east 2");
  await (await connectTo(east)).register(route(`=> port = ${first.port}`, "&force=true"));
  await reaches("east 1");
  await Promise.all([first.app.offline(), second.app.offline()]);
  await reaches("west");
  await first.app.online();
  await reaches("east 1");
});

test("a provider that comes later is picked up though another registry has never answered", async () => {
  const [up, down] = [createMemoryRegistry(), flakyRegistry()];
  down.stop();
  const registries = { up: { address: up, timeoutMs: 100 }, down: { address: down, timeoutMs: 100 } };
  const { client } = await consumer(undefined, { check: false }, { registries });
  await expect(client.echo("", { timeoutMs: 50 })).rejects.toThrow("cannot be reached");
  await provider(up, "late");
  expect(await client.echo("", { timeoutMs: 10_000 })).toBe("late");
});
