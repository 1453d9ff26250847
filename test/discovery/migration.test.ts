import { createMemoryRegistry } from "@dubbo-ts/runtime";
import { expect, test } from "vitest";
import { consumer, Echo, eventually, provider, steadyLoad } from "./fixture.js";

/** Two providers at interface level alone, and one at instance level alone. */
async function halfMigrated(options = {}) {
  const registry = createMemoryRegistry();
  await provider(registry, "old-1", { registerMode: "interface" }, options);
  await provider(registry, "old-2", { registerMode: "interface" }, options);
  const fresh = await provider(registry, "new", { name: "fresh", registerMode: "instance" }, options);
  return { registry, fresh, order: (rule?: string) => registry.setRule("caller.migration", rule) };
}

const OLD = ["old-1", "old-2"];
const ALL = ["new", ...OLD];
const logged = (logger) => JSON.stringify(logger.lines);

test("application-first takes the instance level while it has a provider, and the default takes both", async () => {
  const { registry, fresh } = await halfMigrated();
  expect(await (await consumer(registry)).answers()).toEqual(ALL);
  const { answers, reaches, client } = await consumer(registry, { subscribeMode: "application-first" });
  expect(await answers()).toEqual(["new"]);
  const load = steadyLoad(() => client.echo(""));
  await fresh.app.offline();
  await reaches(...OLD);
  await fresh.app.online();
  await reaches("new");
  expect(await load.stop()).toEqual([]);
});

test("a consumer's own threshold holds where no rule has one", async () => {
  const { registry, order } = await halfMigrated();
  const options = { subscribeMode: "application-first", parameters: { "migration.threshold": "0.6" } };
  const { answers, reaches } = await consumer(registry, options);
  expect(await answers()).toEqual(OLD);
  order("threshold: 0.5");
  await reaches("new");
});

test.each([
  ["step: FORCE_INTERFACE", OLD],
  ["step: FORCE_APPLICATION\nthreshold: 2", ["new"]],
  ["step: APPLICATION_FIRST", ["new"]],
  ["step: APPLICATION_FIRST\nthreshold: 0.5", ["new"]],
  ["step: APPLICATION_FIRST\nthreshold: 0.51", OLD],
  ["step: APPLICATION_FIRST\nproportion: 0", OLD],
  ["step: APPLICATION_FIRST\nproportion: 60", ALL],
  [`step: FORCE_INTERFACE\ninterfaces: [{serviceKey: "${Echo.name}:1", step: FORCE_APPLICATION}]`, ["new"]],
  [`step: FORCE_INTERFACE\ninterfaces: [{serviceKey: "${Echo.name}", step: FORCE_APPLICATION}]`, OLD],
  ["step: FORCE_INTERFACE\napplications: [{serviceKey: fresh, step: FORCE_APPLICATION}]", ["new"]],
  [
    `applications: [{serviceKey: fresh, step: APPLICATION_FIRST, threshold: 0}]\ninterfaces: [{serviceKey: "${Echo.name}:1", threshold: 1}]`,
    OLD,
  ],
])("the rule %j holds from the first call, whatever the consumer has chosen", async (rule, labels) => {
  const { registry, order } = await halfMigrated({ version: "1" });
  order(rule);
  for (const subscribeMode of ["all", "interface", "instance"]) {
    expect(await (await consumer(registry, { version: "1", subscribeMode })).answers()).toEqual(labels);
  }
});

test("a running consumer follows each step with no call lost, and returns to its own mode", async () => {
  const { registry, order } = await halfMigrated();
  const { reaches, client } = await consumer(registry, { subscribeMode: "interface" });
  const load = steadyLoad(() => client.echo(""));
  for (const [rule, labels] of [
    ["step: APPLICATION_FIRST", ["new"]],
    ["step: FORCE_INTERFACE", OLD],
    ["step: FORCE_APPLICATION", ["new"]],
    [undefined, OLD],
  ]) {
    order(rule);
    await reaches(...labels);
  }
  expect(await load.stop()).toEqual([]);
});

test("a move that misses the threshold waits for more providers, unless it is forced", async () => {
  const { registry, order } = await halfMigrated();
  const { answers, reaches, logger } = await consumer(registry);
  order("step: FORCE_APPLICATION\nthreshold: 1");
  await eventually(() => expect(logged(logger)).toContain("waits for more providers: 1 providers there, against 2"));
  expect(await answers()).toEqual(ALL);
  await provider(registry, "newer", { name: "fresh", registerMode: "instance" });
  await reaches("new", "newer");
  order("step: FORCE_INTERFACE\nthreshold: 5\nforce: true");
  await reaches(...OLD);
});

test("a rule that leaves no provider is named, and a broken one changes nothing", async () => {
  const registry = createMemoryRegistry();
  await provider(registry, "old", { registerMode: "interface" });
  const { client, logger } = await consumer(registry);
  registry.setRule("caller.migration", "step: FORCE_APPLICATION\nforce: true");
  const named = () =>
    expect(client.echo("")).rejects.toThrow("at instance level, where the rule caller.migration says");
  await eventually(named);
  registry.setRule("caller.migration", "step: SIDEWAYS");
  await eventually(() => expect(logged(logger)).toContain("step must be one of FORCE_INTERFACE"));
  await named();
});
