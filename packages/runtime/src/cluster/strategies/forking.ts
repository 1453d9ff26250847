import type { Result } from "../../core/invoker.js";
import { integerOr } from "../../core/url-params.js";
import type { ClusterCall } from "../policies.js";

const DEFAULT_FORKS = 2;

/** Calls `forks` providers at once, and takes the first answer. As in Java, the others run on. */
export async function forking(call: ClusterCall): Promise<Result> {
  const providers = call.providers();
  const forks = integerOr(call.setting("forks"), DEFAULT_FORKS);
  const reachable = providers.filter((provider) => provider.available);
  const pool = reachable.length > 0 ? reachable : providers;
  const attempts =
    forks <= 0 || forks >= pool.length
      ? pool.map((provider) => call.attempt(provider))
      : Array.from({ length: forks }, () => call.attempt(call.pick()));
  try {
    return await Promise.any(attempts);
  } catch (error) {
    throw (error as AggregateError).errors.at(-1);
  }
}
