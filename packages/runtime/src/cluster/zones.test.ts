import { expect, test } from "vitest";
import type { Zone } from "../directory/directory.js";
import { down, joinScripted, provider, scriptedDirectory } from "./testing/scripted.js";
import { seedRandom } from "./testing/seeded-random.js";

/** One registry for each entry, with one provider named after it. */
function registries(entries: Record<string, Partial<Zone>>, settings = {}) {
  seedRandom();
  const providers = Object.keys(entries).map((host) => provider(host));
  const union = scriptedDirectory(providers, settings);
  union.zones = providers.map((only) => ({
    directory: scriptedDirectory([only], settings),
    preferred: false,
    zone: undefined,
    weight: 100,
    ...entries[only.url.host],
  }));
  return { first: providers[0] as (typeof providers)[number], ...joinScripted(union, settings) };
}

test("a preferred registry outranks the caller's zone, while it has a reachable provider", async () => {
  const { first, tally } = registries(
    { a: { preferred: true }, b: { zone: "east" }, c: {} },
    { registry_zone: "east" },
  );
  expect(await tally(20)).toEqual({ a: 20 });
  first.script = () => {
    first.available = false;
    down();
  };
  expect(await tally(20)).toEqual({ b: 20 });
});

test("a call's zone outranks the consumer's, and gives way unless it is forced", async () => {
  const { first, tally } = registries({ a: { zone: "west" }, b: { zone: "east" } }, { registry_zone: "east" });
  expect(await tally(10, [], { registry_zone: "west" })).toEqual({ a: 10 });
  Object.assign(first, { available: false, script: down });
  expect(await tally(10, [], { registry_zone: "west" })).toEqual({ b: 10 });
  await expect(tally(1, [], { registry_zone: "west", registry_zone_force: "true" })).rejects.toThrow("at a:1");
  await expect(tally(1, [], { registry_zone: "north", registry_zone_force: "true" })).rejects.toThrow(
    'no registry is in the zone "north"',
  );
});

test("else registries share the calls by weight, and an empty one is passed over", async () => {
  const empty = { weight: 1000, directory: scriptedDirectory([]) };
  const counts = await registries({ a: { weight: 300 }, b: {}, c: { weight: 0 }, d: empty }).tally(2000);
  expect(Object.keys(counts).sort()).toEqual(["a", "b"]);
  expect((counts.a as number) / 2000).toBeCloseTo(0.75, 1);
});

test.each([{ sticky: true }, { loadbalance: "consistenthash" }])("%o stays in one registry", async (settings) => {
  expect(Object.values(await registries({ a: {}, b: {}, c: {} }, settings).tally(30, ["key"]))).toEqual([30]);
});
