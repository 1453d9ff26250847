import { appendFileSync, mkdirSync } from "node:fs";
import { dirname, resolve } from "node:path";
import type { Invoker } from "../../core/invoker.js";
import { isOn } from "../../core/url-params.js";
import { type AccessLogEntry, accessLog } from "../access-log.js";
import type { FilterSite } from "../filter.js";
import { CallsInFlight, refuse } from "../limits.js";
import { validator } from "../validation/validation.js";
import { withAuth } from "./auth.js";
import { limitOf, type Setting } from "./keys.js";
import type { Wrap } from "./setting-invoker.js";

const DEFAULT_TPS_INTERVAL_MS = 60_000;

/** `accesslog` and `auth`. `own` has no override rules in it, so that no rule opens a file or changes who is admitted. */
export function outerFilters(site: FilterSite, own: Setting): Wrap {
  const target = own("accesslog");
  const log = accessLog(isOn(target) && !/^(?:true|default)$/i.test(target) ? appendTo(resolve(target)) : undefined);
  return (next, setting) => {
    const guarded = withAuth(next, own, site);
    return isOn(setting("accesslog")) ? log(guarded, site) : guarded;
  };
}

/** `executes`, `tps` and `validation`. The counts outlive a change of the settings. */
export function innerFilters(site: FilterSite, serviceSetting: Setting): Wrap {
  const validate = validator(site);
  const running = new CallsInFlight();
  const windows = new Map<string, { readonly rate: string; endsAt: number; left: number }>();

  /** A fixed window, as in Dubbo's StatItem. Methods share the service's, unless they have a rate of their own. */
  function withTps(next: Invoker, name: string, calls: number, setting: Setting): Invoker {
    const rate = rateOf(setting);
    const scope = rate === rateOf(serviceSetting) ? site.key.name : `${site.key.name}.${name}`;
    const kept = windows.get(scope);
    const window = kept?.rate === rate ? kept : { rate, endsAt: 0, left: 0 };
    windows.set(scope, window);
    const intervalMs = intervalOf(setting);
    return {
      invoke(invocation) {
        const now = performance.now();
        if (now >= window.endsAt) {
          window.endsAt = now + intervalMs;
          window.left = calls;
        }
        if (window.left === 0) return refuse(`${scope} is at its limit of ${rate}`);
        window.left--;
        return next.invoke(invocation);
      },
    };
  }

  return (next, setting, { name }) => {
    const [executes, tps] = [limitOf(setting("executes")), limitOf(setting("tps"))];
    let chain = isOn(setting("validation")) ? validate(next) : next;
    if (tps !== undefined) chain = withTps(chain, name, tps, setting);
    return executes === undefined ? chain : running.limit(chain, `${site.key.name}.${name}`, executes);
  };
}

function intervalOf(setting: Setting): number {
  return limitOf(setting("tps.interval")) ?? DEFAULT_TPS_INTERVAL_MS;
}

function rateOf(setting: Setting): string {
  return `${limitOf(setting("tps"))} calls in ${intervalOf(setting)} ms`;
}

/** The file is opened for each line, so that it can be rotated, and nothing is left to flush or close. */
function appendTo(file: string): (entry: AccessLogEntry) => void {
  let hasFolder = false;
  return (entry) => {
    if (!hasFolder) mkdirSync(dirname(file), { recursive: true });
    hasFolder = true;
    appendFileSync(file, `${JSON.stringify(entry)}\n`);
  };
}
