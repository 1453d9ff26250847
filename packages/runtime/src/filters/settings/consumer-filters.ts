import { defaultTimeoutMs, type Target } from "../../core/protocol.js";
import { formatAddress } from "../../core/service-url.js";
import { isOn } from "../../core/url-params.js";
import type { FilterSite } from "../filter.js";
import { validator } from "../validation/validation.js";
import { ActiveCalls } from "./active-limit.js";
import { withAuth } from "./auth.js";
import { limitOf } from "./keys.js";
import type { Wrap } from "./setting-invoker.js";

export type AttemptFilters = (target: Target, retired: AbortSignal) => Wrap;

/** `validation`, `actives` and `auth`. They wrap each attempt, since a provider's URL may ask for them. */
export function attemptFilters(site: FilterSite): AttemptFilters {
  const validate = validator(site);
  const activeCalls = new ActiveCalls();
  return (target, retired) => (next, setting, method) => {
    const { url, group, version } = target;
    // Innermost, so that a signature is made when the call leaves.
    let chain = withAuth(next, setting, { ...site, key: { ...site.key, group, version } });
    const max = limitOf(setting("actives"));
    if (max !== undefined) {
      const key = [formatAddress(url), group, version, method.name].join(" ");
      const timeoutMs = target.settings(method).timeoutMs ?? defaultTimeoutMs(url.protocol);
      chain = activeCalls.limit(chain, { key, max, timeoutMs, retired });
    }
    return isOn(setting("validation")) ? validate(chain) : chain;
  };
}
