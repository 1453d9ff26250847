import { statusOf } from "../../transport/rest/wire/http-error.js";

/**
 * The HTTP status that answers a request which ended in `error`. An `RpcError` has that of its code, as in Dubbo's own
 * REST. Anything else, a Java exception included, has 500.
 */
export function httpStatusOf(error: unknown): number {
  return statusOf(error);
}
