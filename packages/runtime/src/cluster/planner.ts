import type { Method } from "../core/service.js";
import type { Directory, Provider } from "../directory/directory.js";
import { partition, perList } from "../rules/provider-lists.js";
import { consistentHashBalancer } from "./balancers/consistent-hash.js";
import { adaptiveBalancer, leastActiveBalancer, shortestResponseBalancer } from "./balancers/least-loaded.js";
import { randomBalancer } from "./balancers/random.js";
import { roundRobinBalancer } from "./balancers/round-robin.js";
import { Call, type Plan, type Run } from "./call.js";
import type { Listing } from "./listing.js";
import { mergeGroups } from "./merging/merge-groups.js";
import type { MethodPolicy } from "./method-policy.js";
import { withMock } from "./mock/with-mock.js";
import type { ClusterOptions } from "./options.js";
import { Picker } from "./picker.js";
import { BALANCER_NAMES, type Balancer, type BalancerName, CLUSTER_NAMES } from "./policies.js";
import type { Safeguards } from "./safeguards.js";
import { Sticky } from "./sticky.js";
import { FailbackQueue } from "./strategies/failback.js";
import { hedging } from "./strategies/hedging.js";
import { namedStrategy, toStrategy } from "./strategies/strategies.js";
import { StreamCall } from "./stream-call.js";
import { type ListedZone, listZones } from "./zones.js";

const BALANCERS: Readonly<Record<BalancerName, (method: Method) => Balancer>> = {
  random: randomBalancer,
  roundrobin: roundRobinBalancer,
  leastactive: leastActiveBalancer,
  shortestresponse: shortestResponseBalancer,
  adaptive: adaptiveBalancer,
  consistenthash: consistentHashBalancer,
};

/** Puts a method's policy together, and keeps the state that has to outlive a change of the address list. */
export class Planner {
  readonly #directory: Directory;
  readonly #options: ClusterOptions;
  readonly #safeguards: Safeguards;
  readonly #listing: Listing;
  readonly #steadyListing: Listing;
  readonly #failback: FailbackQueue;
  readonly #pickers = new WeakMap<
    Method,
    { readonly loadbalance: MethodPolicy["loadbalance"]; readonly picker: Picker }
  >();
  readonly #groupsOf = perList((providers: readonly Provider[]) => partition(providers, "group"));
  /** By group where groups are merged, else under undefined. */
  readonly #stickies = new Map<string | undefined, Sticky>();
  /** The last complaint about each setting, so that none is repeated. */
  readonly #complaints = new Map<string, string>();

  constructor(
    directory: Directory,
    source: Listing | readonly ListedZone[],
    options: ClusterOptions,
    safeguards: Safeguards,
  ) {
    this.#safeguards = safeguards;
    this.#directory = directory;
    this.#options = options;
    this.#listing = typeof source === "function" ? source : listZones(source, options.settings, false);
    this.#steadyListing = typeof source === "function" ? source : listZones(source, options.settings, true);
    this.#failback = new FailbackQueue(options.logger);
  }

  /** From the outside in: the mock, the merging of groups, the cluster, and for each attempt the balancer. */
  plan(policy: MethodPolicy): Run {
    const { method, merger } = policy;
    const groups = merger === undefined || method.kind !== "unary" ? [] : this.#groups();
    if (merger === undefined || groups.length < 2) return this.degrade(policy, this.#planGroup(policy, undefined));
    const runs = groups.map((group) => ({ group, run: this.#planGroup(policy, group) }));
    return this.degrade(policy, mergeGroups(runs, merger, this.#options.logger));
  }

  degrade({ method, mock, fallback }: MethodPolicy, run: Run): Run {
    const { logger } = this.#options;
    const complain = (reason: string): void => {
      // A fallback need not have every method.
      if (this.#options.fallback === undefined) this.#complain("mock", mock ?? "", reason);
    };
    return mock === undefined ? run : withMock(run, { method, mock, fallback, logger, complain });
  }

  close(): void {
    this.#failback.close();
  }

  #groups(): string[] {
    const groups = this.#groupsOf(this.#directory.providers ?? []);
    for (const group of this.#stickies.keys()) {
      if (group !== undefined && !groups.has(group)) this.#stickies.delete(group);
    }
    return [...groups.keys()].sort();
  }

  #planGroup(policy: MethodPolicy, group: string | undefined): Run {
    const { method, cluster, loadbalance, sticky, hedgeDelayMs, setting } = policy;
    const steady = sticky || loadbalance === "consistenthash";
    const listing = steady ? this.#steadyListing : this.#listing;
    if (sticky && !this.#stickies.has(group)) this.#stickies.set(group, new Sticky());
    const plan: Plan = {
      picker: this.#picker(method, loadbalance),
      sticky: sticky ? this.#stickies.get(group) : undefined,
      safeguards: this.#safeguards,
      steady,
      setting,
      list:
        group === undefined
          ? listing
          : (invocation) => listing(invocation, (providers) => this.#groupsOf(providers).get(group) ?? []),
    };
    const streaming = method.kind !== "unary";
    if (hedgeDelayMs !== undefined) {
      const hedges = cluster === "failover" && !streaming && setting("retries") !== "0";
      if (hedges) return (invocation) => hedging(plan, invocation, hedgeDelayMs);
      const reason = "only a unary method with the cluster failover and at least one retry is hedged";
      this.#complain(`${method.name}.hedge.delay`, `${hedgeDelayMs}`, reason);
    }
    const strategy =
      typeof cluster === "function"
        ? toStrategy(cluster)
        : namedStrategy(
            this.#known("cluster", cluster, CLUSTER_NAMES),
            streaming,
            this.#options.logger,
            this.#failback,
          );
    return (invocation) => strategy(streaming ? new StreamCall(plan, invocation) : new Call(plan, invocation));
  }

  #picker(method: Method, loadbalance: MethodPolicy["loadbalance"]): Picker {
    const before = this.#pickers.get(method);
    if (before?.loadbalance === loadbalance) return before.picker;
    const picker = new Picker(
      typeof loadbalance === "string"
        ? BALANCERS[this.#known("loadbalance", loadbalance, BALANCER_NAMES)](method)
        : loadbalance,
    );
    this.#pickers.set(method, { loadbalance, picker });
    return picker;
  }

  /** A Java provider may name an extension of its own. The default, which is the first name, then stands in. */
  #known<Name extends string>(key: string, name: string, names: readonly [Name, ...Name[]]): Name {
    const known = names.find((candidate) => candidate === name);
    if (known === undefined) this.#complain(key, name, `it is none of ${names.join(", ")}`);
    return known ?? names[0];
  }

  #complain(setting: string, value: string, reason: string): void {
    if (this.#complaints.get(setting) === value) return;
    this.#complaints.set(setting, value);
    this.#options.logger.warn({ setting, value: value.slice(0, 200), reason }, "a setting is ignored");
  }
}
