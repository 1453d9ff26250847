import type { Invoker, Result } from "../core/invoker.js";
import { toRpcError } from "../core/rpc-error.js";
import type { Filter, FilterSite } from "./filter.js";

/** Wraps `invoker` so that the first filter is outermost. With no filter at work it returns `invoker` itself. */
export function applyFilters(filters: readonly Filter[], invoker: Invoker, site: FilterSite): Invoker {
  const outermost = filters.reduceRight((next, filter) => {
    const wrapped = filter(next, site);
    if (typeof wrapped?.invoke === "function") return wrapped;
    throw new TypeError(`a filter of ${site.key.name} must return an object with an invoke method`);
  }, invoker);
  if (outermost === invoker) return invoker;
  return {
    // Users' filters may throw anything at any time; the callers of an Invoker count on a rejection with an RpcError.
    async invoke(invocation): Promise<Result> {
      try {
        const result = await outermost.invoke(invocation);
        if (typeof result?.attachments === "object") return result;
        throw new TypeError(`a filter of ${site.key.name} must resolve with { value, exception, attachments }`);
      } catch (error) {
        throw toRpcError(error, "internal");
      }
    },
  };
}
