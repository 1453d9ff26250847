import type { Invocation, Invoker, Result } from "../core/invoker.js";
import type { Method } from "../core/service.js";
import { integerOr } from "../core/url-params.js";
import type { Directory, Provider } from "../directory/directory.js";
import { randomBalancer } from "./balancers/random.js";
import { Call, callFailure, type Run } from "./call.js";
import { FirstList } from "./first-list.js";
import { type Listing, listDirectory } from "./listing.js";
import { type MethodPolicy, readPolicy } from "./method-policy.js";
import type { ClusterOptions } from "./options.js";
import { Picker } from "./picker.js";
import type { Planner } from "./planner.js";
import { type SafeguardStatus, Safeguards } from "./safeguards.js";
import { failover } from "./strategies/failover.js";
import type { ListedZone } from "./zones.js";

export type { ClusterOptions } from "./options.js";

/** The longer of the protocols' default timeouts, since the protocol is not known yet. */
const DEFAULT_WAIT_MS = 3000;

export interface JoinedCluster extends Invoker {
  readonly safeguards: SafeguardStatus;
  /** Leaves the directory open. */
  close(): void;
}

/** Makes one Invoker of a service's providers. */
export function joinCluster(directory: Directory, options: ClusterOptions): JoinedCluster {
  return new ClusterInvoker(directory, options);
}

/** Plans each method anew when the address list changes. Anything but the defaults is the Planner's work. */
class ClusterInvoker implements JoinedCluster {
  readonly safeguards: Safeguards;
  readonly #directory: Directory;
  readonly #options: ClusterOptions;
  readonly #source: Listing | readonly ListedZone[];
  readonly #firstList: FirstList;
  readonly #planned = new WeakMap<Method, { readonly providers: readonly Provider[]; readonly run: Run }>();
  #loading: Promise<Planner> | undefined;
  #planner: Planner | undefined;
  #closed = false;

  constructor(directory: Directory, options: ClusterOptions) {
    this.#directory = directory;
    this.#options = options;
    this.safeguards = new Safeguards(directory, options);
    this.#firstList = new FirstList(directory);
    this.#source =
      directory.zones?.map(({ directory, preferred, zone, weight }) => ({
        list: listDirectory(directory, options),
        preferred,
        zone,
        weight,
      })) ?? listDirectory(directory, options);
  }

  invoke(invocation: Invocation): Promise<Result> {
    const planned = this.#planned.get(invocation.method);
    return planned !== undefined && planned.providers === this.#directory.providers
      ? planned.run(invocation)
      : this.#planAndRun(invocation);
  }

  close(): void {
    this.#closed = true;
    this.#firstList.release();
    this.safeguards.close();
    this.#planner?.close();
  }

  #planAndRun(invocation: Invocation): Promise<Result> {
    const policy = readPolicy(this.#directory, this.#options, invocation.method);
    if (this.#firstList.pending) return this.#waitAndRun(invocation, policy);
    const run = this.#planDefaults(policy) ?? this.#planner?.plan(policy);
    if (run === undefined) {
      return this.#loadPlanner().then(
        () => this.invoke(invocation),
        (error: unknown) => Promise.reject(callFailure(invocation, error)),
      );
    }
    const { providers } = this.#directory;
    if (providers?.length) this.#planned.set(invocation.method, { providers, run });
    return run(invocation);
  }

  async #waitAndRun(invocation: Invocation, policy: MethodPolicy): Promise<Result> {
    if (policy.mock?.startsWith("force")) {
      const unmocked: Run = () => this.#waitAndRun(invocation, { ...policy, mock: undefined });
      return (await this.#loadPlanner()).degrade(policy, unmocked)(invocation);
    }
    const { timeoutMs = integerOr(policy.setting("timeout"), DEFAULT_WAIT_MS), signal } = invocation.options;
    const leftMs = (invocation.options.deadline ?? Number.POSITIVE_INFINITY) - Date.now();
    try {
      await this.#firstList.wait(Math.max(0, Math.min(timeoutMs, leftMs)), signal);
    } catch (error) {
      const forgives = policy.cluster === "failsafe" || policy.cluster === "failback";
      if (forgives && !signal?.aborted) return (await this.#loadPlanner()).plan(policy)(invocation);
      const fail: Run = () => Promise.reject(callFailure(invocation, error));
      return (policy.mock === undefined ? fail : (await this.#loadPlanner()).degrade(policy, fail))(invocation);
    }
    return this.invoke(invocation);
  }

  #planDefaults({ method, cluster, loadbalance, sticky, setting, ...rest }: MethodPolicy): Run | undefined {
    const list = this.#source;
    const extras = sticky || (rest.merger ?? rest.mock ?? rest.hedgeDelayMs) !== undefined || method.kind !== "unary";
    if (extras || cluster !== "failover" || loadbalance !== "random" || typeof list !== "function") return undefined;
    const picker = new Picker(randomBalancer(method));
    const plan = { picker, sticky: undefined, safeguards: this.safeguards, steady: false, setting, list };
    return (invocation) => failover(new Call(plan, invocation));
  }

  #loadPlanner(): Promise<Planner> {
    this.#loading ??= import("./planner.js").then(({ Planner }) => {
      this.#planner = new Planner(this.#directory, this.#source, this.#options, this.safeguards);
      if (this.#closed) this.#planner.close();
      return this.#planner;
    });
    return this.#loading;
  }
}
