/** A user's own Filter, Router, Balancer, Cluster, Merger and Logger. */
import assert from "node:assert/strict";
import {
  type Balancer,
  type Cluster,
  createApp,
  createMemoryRegistry,
  type Filter,
  type Invocation,
  type Invoker,
  type Logger,
  type Merger,
  type Result,
  type Router,
  RpcError,
} from "@dubbo-ts/runtime";
import { Greeter } from "../gen/main/index.js";
import { advertise, consumer, eventually, greeter, server } from "./support/apps.js";

const logged: string[] = [];
const log: Logger["warn"] = (_fields, message) => void logged.push(message);
const logger: Logger = { debug() {}, info() {}, warn: log, error: log };

const sites = new Set<string>();
const tenancy: Filter = (next, { side, application, service, key }) => ({
  async invoke(invocation) {
    sites.add(`${side} ${application} ${service === Greeter} ${key.name} ${key.group}`);
    const { attachments, context } = invocation;
    if (side === "consumer") return next.invoke({ ...invocation, attachments: { ...attachments, tenant: "acme" } });
    if (attachments.tenant === undefined || context === undefined) throw new RpcError("permission_denied", "no tenant");
    return next.invoke(invocation);
  },
});

/** Makes a result, an invocation and a changed result from nothing but their declared members. */
class Shouting implements Invoker {
  constructor(private readonly next: Invoker) {}

  async invoke({ service, method, args, attachments, options, context }: Invocation): Promise<Result> {
    if (args[0] === "cached") return { value: "from the cache", exception: undefined, attachments: {} };
    const result = await this.next.invoke({ service, method, args: [`${args[0]}!`], attachments, options, context });
    return { ...result, value: String(result.value).toUpperCase() };
  }
}

const registry = createMemoryRegistry();
const providers = (["a", "b", "c"] as const).map((name) => {
  const app = createApp({ name, registry, server, advertise, logger, provider: { filters: [tenancy] } });
  const failing = { ...greeter(name), next: () => Promise.reject(new TypeError("a bug")) };
  app.provide(Greeter, failing, { group: name === "c" ? "wholesale" : "retail", parameters: { shard: name } });
  return app;
});
await Promise.all(providers.map((app) => app.start()));

const app = createApp({ name: "front", registry, advertise, consumer: { ...consumer, filters: [tenancy] } });
const router: Router = { route: (all, { args }) => all.filter(({ url }) => url.params.get("shard") === args[0]) };
const routed = app.consume(Greeter, { group: "retail", routers: [router] });

const tracked: boolean[] = [];
const balancer: Balancer = {
  pick: (all) => all.find(({ address, available }) => available && address.endsWith(`:${providers[1]?.address.port}`)) ?? all[0]!,
  track: () => (failed) => void tracked.push(failed),
};
const balanced = app.consume(Greeter, { group: "retail", loadbalance: balancer });

const askAll: Cluster = async (call) => {
  assert(call.providers().includes(call.pick()));
  const results = await Promise.all(call.providers().map((provider) => call.attempt(provider)));
  const value = [call.invocation.method.name, call.setting("shard") ?? "", ...results.flatMap((one) => one.value).sort()];
  return { value, exception: undefined, attachments: {} };
};
const clustered = app.consume(Greeter, { group: "retail", parameters: { shard: "all" }, methods: { names: { cluster: askAll } } });

const merger: Merger<string[]> = (lists) => [String(lists.length), ...(lists.at(-1) ?? [])];
const merged = app.consume(Greeter, { group: "retail,wholesale", methods: { names: { merger } } });
const shouted = app.consume(Greeter, { group: "wholesale", filters: [(next) => new Shouting(next)] });
const absent = app.consume(Greeter, {
  group: "absent",
  check: false,
  fallback: { greet: async () => "guest" },
  methods: { next: { mock: "force:return 42" } },
});
await app.start();

await eventually(async () => {
  assert.deepEqual([await routed.greet("a"), await routed.greet("b")], ["a greets a", "b greets b"]);
  assert.equal(await balanced.greet("Ann"), "b greets Ann");
  assert.deepEqual(await clustered.names(), ["names", "all", "a", "b"]);
  assert.deepEqual(await merged.names(), ["2", "c"]);
});
assert(tracked.includes(false));
assert.deepEqual([await shouted.greet("Ann"), await shouted.greet("cached")], ["C GREETS ANN!", "from the cache"]);
assert.deepEqual([await absent.greet("Ann"), await absent.next(1n)], ["guest", 42n]);
assert(sites.has(`consumer front true ${Greeter.name} retail`) && sites.has(`provider c true ${Greeter.name} wholesale`));

await assert.rejects(balanced.next(1n));
assert(logged.some((message) => message.includes(`${Greeter.name}.next`)));
await app.stop();
await Promise.all(providers.map((provider) => provider.stop()));
