import type { Invoker } from "../../core/invoker.js";
import { accessKeyAuth } from "../access-key-auth.js";
import { basicAuth } from "../basic-auth.js";
import type { FilterSite } from "../filter.js";
import { credentialsOf, type Setting, wantsAuth } from "./keys.js";

/** Without credentials in the settings, authentication is left to the service's own auth filter. */
export function withAuth(next: Invoker, setting: Setting, site: FilterSite): Invoker {
  const credentials = wantsAuth(setting) ? credentialsOf(setting) : undefined;
  if (credentials === undefined) return next;
  return ("username" in credentials ? basicAuth(credentials) : accessKeyAuth(credentials))(next, site);
}
