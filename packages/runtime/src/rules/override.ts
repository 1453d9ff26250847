import { formatServiceKey } from "../core/service-table.js";
import { formatAddress, type ServiceUrl } from "../core/service-url.js";
import { groupOf, NO_PARAMS, type Params, versionOf } from "../core/url-params.js";

/** What an override is tried on: one provider's URL, in the eyes of that provider or of a consumer. */
export interface Subject {
  readonly side: "consumer" | "provider";
  /** The reader's own application. */
  readonly application: string;
  /** The reader's own host. */
  readonly host: string;
  readonly interfaceName: string;
  readonly url: ServiceUrl;
  setting(key: string): string | undefined;
}

/** Both forms of the rule become the older one, a URL, as they do in Dubbo's `ConfigParser`. */
export interface Override {
  readonly url: ServiceUrl;
  /** A YAML rule's services, applications and `match`. */
  readonly match?: (subject: Subject) => boolean;
}

export const ANY_HOST = "0.0.0.0";

/** The parameters that say where an override applies, and are not applied themselves. */
const CONDITION_KEYS = new Set([
  "anyhost",
  "application",
  "category",
  "check",
  "compatible_config",
  "configVersion",
  "dynamic",
  "enabled",
  "group",
  "interface",
  "interfaces",
  "priority",
  "providerAddresses",
  "side",
  "version",
]);

/** Later ones win: those for one host come after those for all, then the priority decides. */
export function inOrder(overrides: readonly Override[]): Override[] {
  const priority = ({ url }: Override): number => Number(url.params.get("priority")) || 0;
  const specific = ({ url }: Override): number => Number(url.host !== ANY_HOST);
  return overrides.toSorted((a, b) => specific(a) - specific(b) || priority(a) - priority(b));
}

export function serviceKey(name: string, { params }: ServiceUrl): string {
  return formatServiceKey({ name, group: groupOf(params), version: versionOf(params) });
}

/** The settings that `overrides` give to `subject`. */
export function applyOverrides(overrides: readonly Override[], subject: Subject): Params {
  if (overrides.length === 0) return NO_PARAMS;
  const result = new Map<string, string>();
  const current = { ...subject, setting: (key: string) => result.get(key) ?? subject.setting(key) };
  for (const { url, match } of overrides) {
    if (!reaches(url, current) || !selects(url, current) || match?.(current) === false) continue;
    for (const [key, value] of url.params) {
      if (CONDITION_KEYS.has(key) || key.startsWith("~") || value === "") continue;
      if (url.protocol !== "absent" || current.setting(key) === undefined) result.set(key, value);
    }
  }
  return result;
}

/** Whether an override is on, and meant for this side and address [AbstractConfigurator]. */
function reaches({ host, port, params }: ServiceUrl, { side, host: ownHost, url }: Subject): boolean {
  if (params.get("enabled")?.toLowerCase() === "false") return false;
  const providers = params.get("providerAddresses");
  const names = [formatAddress(url), url.host, ANY_HOST, `${ANY_HOST}:*`, `${ANY_HOST}:${url.port}`];
  if (providers && !providers.split(",").some((address) => names.includes(address))) return false;
  if (params.has("configVersion")) return params.get("side") === side && (host === ANY_HOST || host === ownHost);
  // In the older form, an address with a port is a provider's, and one without is a consumer's.
  if (port !== 0) return port === url.port && (host === ANY_HOST || host === url.host);
  return host === ANY_HOST || (side === "consumer" && host === ownHost);
}

/** Whether the service, and the settings named by `application`, `side` and `~key`, are the subject's. */
function selects(override: ServiceUrl, subject: Subject): boolean {
  const name = override.params.get("interface") ?? override.path;
  if (name !== "*" && serviceKey(name, override) !== serviceKey(subject.interfaceName, subject.url)) return false;
  return [...override.params].every(([key, value]) => {
    if (value === "*") return true;
    if (key === "application" || key === "side") return value === subject[key];
    return !key.startsWith("~") || value === subject.setting(key.slice(1));
  });
}
