import type { Method } from "../../core/service.js";
import type { Provider } from "../../directory/directory.js";
import type { Balancer } from "../policies.js";
import { type Load, Loads } from "./load.js";
import { WeightCache } from "./weights.js";

/** Dubbo's window for `shortestresponse`. */
const RESPONSE_WINDOW_MS = 30_000;
const ADAPTIVE_WINDOW_MS = 2000;

export function leastActiveBalancer(method: Method): Balancer {
  return lowestCost(method, (load) => load.active);
}

/** Whole milliseconds, as in Java, so that providers that are about as fast share the calls. */
export function shortestResponseBalancer(method: Method): Balancer {
  return lowestCost(
    method,
    (load, now) => Math.trunc(load.expire(now, RESPONSE_WINDOW_MS).latencyMs) * (load.active + 1),
  );
}

/** The better of two providers drawn at random, by latency, calls in flight, failures and weight. */
export function adaptiveBalancer(method: Method): Balancer {
  const loads = new Loads();
  const weights = new WeightCache(method, (members) => loads.attach(members));
  return {
    track: loads.track,
    pick(providers) {
      const members = weights.get(providers);
      const first = Math.floor(Math.random() * members.length);
      const second = (first + 1 + Math.floor(Math.random() * (members.length - 1))) % members.length;
      const a = members[first] as (typeof members)[number];
      const b = members[second] as (typeof members)[number];
      const now = performance.now();
      return (adaptiveCost(a.load, now) / a.weight <= adaptiveCost(b.load, now) / b.weight ? a : b).provider;
    },
  };
}

function adaptiveCost(load: Load, now: number): number {
  const { latencyMs, active, failureRate } = load.expire(now, ADAPTIVE_WINDOW_MS);
  return ((Math.sqrt(latencyMs) + 1) * (active + 1)) / (1.01 - failureRate) ** 2;
}

/** Picks the provider that costs least; among equals, at random by weight. */
function lowestCost(method: Method, cost: (load: Load, now: number) => number): Balancer {
  const loads = new Loads();
  const weights = new WeightCache(method, (members) => loads.attach(members));
  return {
    track: loads.track,
    pick(providers) {
      const now = performance.now();
      let best: Provider | undefined;
      let lowest = Number.POSITIVE_INFINITY;
      let tiedWeight = 0;
      for (const { provider, weight, load } of weights.get(providers)) {
        const current = cost(load, now);
        if (current > lowest) continue;
        tiedWeight = current < lowest ? weight : tiedWeight + weight;
        lowest = current;
        if (Math.random() * tiedWeight < weight) best = provider;
      }
      return best as Provider;
    },
  };
}
