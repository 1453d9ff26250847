import type { Invoker, Result } from "../core/invoker.js";
import { toRpcError } from "../core/rpc-error.js";
import type { Filter, FilterSite } from "./filter.js";
import { invokeSafely } from "./invoke-safely.js";

/** Wraps `invoker` so that the first filter is outermost. With no filter at work it returns `invoker` itself. */
export function applyFilters(filters: readonly Filter[], invoker: Invoker, site: FilterSite): Invoker {
  const outermost = filters.reduceRight((next, filter) => {
    const wrapped = filter(next, site);
    if (typeof wrapped?.invoke === "function") return wrapped;
    throw new TypeError(`a filter of ${site.key.name} must return an object with an invoke method`);
  }, invoker);
  if (outermost === invoker) return invoker;
  const check = (result: Result): Result =>
    typeof result?.attachments === "object"
      ? result
      : fail(new TypeError(`a filter of ${site.key.name} must resolve with { value, exception, attachments }`));
  // Users' filters may throw anything at any time; the callers of an Invoker count on a rejection with an RpcError.
  return { invoke: (invocation) => invokeSafely(outermost, invocation).then(check, fail) };
}

function fail(error: unknown): never {
  throw toRpcError(error, "internal");
}
