import type { ClusterEvent, EjectionReason } from "../../core/cluster-event.js";
import type { Invocation, Result } from "../../core/invoker.js";
import { RpcError } from "../../core/rpc-error.js";
import type { Method } from "../../core/service.js";
import type { Directory, Provider } from "../../directory/directory.js";
import { diagnose, isSlow } from "./diagnose.js";
import { type Ejection, Host, Latency, SILENT_CALLS } from "./host.js";
import type { OutlierSettings } from "./options.js";

const SWEEP_MS = 200;
const PROBES = 3;
const SILENCE_FACTOR = 10;
const MIN_LATENCY_MS = 0.05;
/** A host that has had no call for this long is forgotten. */
const IDLE_MS = 300_000;
/** A generic client's callers choose the names of its methods. */
const MAX_METHODS = 1000;

type List = readonly Provider[];

/**
 * Leaves a service's sick providers out, as Envoy's outlier detection and gRPC's A50 do. They come back through probes,
 * as in Finagle's failure accrual. It has no timer: calls drive it.
 */
export class OutlierDetector {
  readonly #directory: Directory;
  readonly #settings: OutlierSettings;
  readonly #report: (event: ClusterEvent) => void;
  readonly #hosts = new Map<string, Host>();
  readonly #ejected = new Set<Host>();
  /** Of all providers together, by method name. */
  readonly #usual = new Map<string, Latency>();
  #admitted = new WeakMap<List, List>();
  /** How many providers were reachable at the last sweep. It decides how many can be spared. */
  #reachable = 0;
  #sweepAt = 0;

  constructor(directory: Directory, settings: OutlierSettings, report: (event: ClusterEvent) => void) {
    this.#directory = directory;
    this.#settings = settings;
    this.#report = report;
  }

  /** The providers to balance among. It returns the same list until something changes, so balancers can cache. */
  admit(providers: List, method: Method): List {
    if (this.#ejected.size === 0) return providers;
    this.#sweepIfDue(performance.now());
    let admitted = this.#admitted.get(providers);
    if (admitted === undefined) {
      const serving = providers.filter((provider) => provider.available && provider.settings(method).weight > 0);
      const sick = serving.filter(({ address }) => (this.#hosts.get(address)?.ejection?.state ?? "open") !== "open");
      // Routing may have left a small group, which must not drown either.
      const out = new Set(sick.slice(0, this.#mostOutOf(serving.length)));
      admitted = out.size === 0 ? providers : providers.filter((provider) => !out.has(provider));
      this.#admitted.set(providers, admitted);
    }
    return admitted;
  }

  /** Learns from an attempt that has just begun. If not `timed`, the method's callers choose their provider. */
  watch(provider: Provider, { method, options }: Invocation, attempt: Promise<Result>, timed: boolean): void {
    if (this.#directory.providers?.length === 1 && this.#ejected.size === 0) return;
    // A stream and a one-way call settle without a word from the provider.
    if (method.kind !== "unary" || provider.settings(method).oneway) return;
    const startedAt = performance.now();
    this.#sweepIfDue(startedAt);
    const host = this.#hostAt(provider.address);
    const { epoch, ejection } = host;
    host.usedAt = startedAt;
    if (ejection === undefined) this.#expectAnswer(host, method, startedAt);
    else if (ejection.state === "open") this.#move(ejection, "probing");
    else return;
    const settle = (failed: boolean | undefined): void => {
      if (host.epoch !== epoch) return;
      const now = performance.now();
      if (ejection !== undefined) this.#probed(host, ejection, failed, now);
      else if (failed !== undefined) host.record(failed, now);
      if (failed === false && ejection === undefined) this.#time(timed ? host : undefined, method, startedAt, now);
    };
    attempt.then(
      () => settle(ejection?.reason === "slow" && timed && this.#tookLong(method, startedAt)),
      (error: unknown) => {
        // One that is unreachable or draining is out of the rotation already, and may return at once.
        if (provider.available && isProvidersFault(error) && !options.signal?.aborted) return settle(true);
        // Only a caller that stopped waiting leaves a silence standing.
        if (!options.signal?.aborted) host.endSilence();
        if (ejection === undefined || host.epoch !== epoch || !provider.available || options.signal?.aborted)
          return settle(undefined);
        // An error that would eject nobody must not keep a provider out. If the probe never left, the next call is one.
        if (error instanceof RpcError && error.undelivered) this.#move(ejection, "open");
        else settle(false);
      },
    );
  }

  #hostAt(address: string): Host {
    let host = this.#hosts.get(address);
    if (host === undefined) {
      host = new Host(address);
      this.#hosts.set(address, host);
    }
    return host;
  }

  #expectAnswer(host: Host, method: Method, now: number): void {
    const { silenceMs } = this.#settings;
    const usual = host.unanswered < SILENT_CALLS && silenceMs !== false ? this.#usual.get(method.name) : undefined;
    if (usual === undefined) return;
    host.unanswered++;
    host.overdueAt = Math.max(host.overdueAt, now + Math.max(Number(silenceMs), SILENCE_FACTOR * usual.ms));
  }

  #time(host: Host | undefined, { name }: Method, startedAt: number, now: number): void {
    const logMs = Math.log(Math.max(now - startedAt, MIN_LATENCY_MS));
    latencyOf(this.#usual, name)?.add(logMs, now);
    if (host !== undefined) latencyOf(host.latencies, name)?.add(logMs, now);
  }

  /** Whether a probe shows its provider to be as slow as ever, compared with those in rotation. */
  #tookLong({ name }: Method, startedAt: number): boolean {
    const usual = this.#usual.get(name);
    return usual !== undefined && isSlow(performance.now() - startedAt, usual.ms, Number(this.#settings.slowFactor));
  }

  #probed(host: Host, ejection: Ejection, failed: boolean | undefined, now: number): void {
    if (failed === false && ++ejection.passedProbes === PROBES) this.#restore(host, now);
    else if (failed === false) this.#move(ejection, "open");
    else {
      // A probe that its caller gave up, as a hedged call does, proves nothing: the wait is repeated, but does not grow.
      if (failed) host.strikes++;
      this.#wait(host, ejection, now);
    }
  }

  #sweepIfDue(now: number): void {
    if (now < this.#sweepAt) return;
    this.#sweepAt = now + SWEEP_MS;
    const { providers = [] } = this.#directory;
    const listed = new Set(providers.map(({ address }) => address));
    const inRotation: Host[] = [];
    for (const host of this.#hosts.values()) {
      const { address, ejection, usedAt } = host;
      if (!listed.has(address) || (now - usedAt > IDLE_MS && now > (ejection?.until ?? 0))) {
        this.#restore(host, now);
        this.#hosts.delete(address);
      } else if (ejection === undefined) inRotation.push(host);
      else if (ejection.state === "waiting" && now >= ejection.until) this.#move(ejection, "open");
    }
    const { outliers, drowning } = diagnose(inRotation, this.#settings, now);
    if (drowning) for (const host of this.#ejected) this.#restore(host, now);
    for (const [host, reason] of outliers) {
      if (!drowning && this.#ejected.size < this.#mostOutOf(listed.size)) this.#eject(host, reason, now);
    }
    const reachable = providers.filter(({ available }) => available).length;
    if (reachable !== this.#reachable) this.#admitted = new WeakMap();
    this.#reachable = reachable;
  }

  #mostOutOf(count: number): number {
    return Math.max(0, Math.min(count - 1, Math.floor((count * this.#settings.maxEjectionPercent) / 100)));
  }

  #eject(host: Host, reason: EjectionReason, now: number): void {
    const relapse = host.returnedAt > 0 && now - host.returnedAt < this.#settings.maxEjectionMs;
    host.strikes = relapse ? host.strikes + 1 : 0;
    host.forget();
    host.ejection = { reason, state: "waiting", until: 0, passedProbes: 0 };
    this.#wait(host, host.ejection, now);
    this.#ejected.add(host);
    this.#report({ kind: "ejected", address: host.address, reason });
  }

  #wait({ strikes }: Host, ejection: Ejection, now: number): void {
    const { baseEjectionMs, maxEjectionMs } = this.#settings;
    ejection.until = now + Math.min(baseEjectionMs * 2 ** strikes, maxEjectionMs);
    ejection.passedProbes = 0;
    this.#move(ejection, "waiting");
  }

  #move(ejection: Ejection, state: Ejection["state"]): void {
    ejection.state = state;
    this.#admitted = new WeakMap();
  }

  #restore(host: Host, now: number): void {
    const { ejection, address } = host;
    if (ejection === undefined) return;
    host.forget();
    host.ejection = undefined;
    host.returnedAt = now;
    this.#ejected.delete(host);
    this.#admitted = new WeakMap();
    this.#report({ kind: "returned", address, reason: ejection.reason });
  }
}

/** Not an argument or a credential that every provider would refuse. */
function isProvidersFault(error: unknown): boolean {
  return error instanceof RpcError && (error.retryable || error.code === "deadline_exceeded");
}

function latencyOf(latencies: Map<string, Latency>, name: string): Latency | undefined {
  if (!latencies.has(name) && latencies.size < MAX_METHODS) latencies.set(name, new Latency());
  return latencies.get(name);
}
