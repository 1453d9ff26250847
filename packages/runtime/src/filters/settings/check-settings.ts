import { integerOr, isOn, type Params } from "../../core/url-params.js";
import { isAuthFilter } from "../credentials.js";
import type { Filter, FilterSite } from "../filter.js";
import { authenticatorOf, COUNT_KEYS, credentialsOf, isKey, wantsAuth } from "./keys.js";

const PROVIDER_KEYS = ["executes", "tps", "tps.interval", "accesslog"];
const KEYS = [...PROVIDER_KEYS, "actives", "validation"];

/** Throws a TypeError for a filter's setting that cannot be obeyed, and warns of one that does nothing. */
export function checkSettings(settings: Params, filters: readonly Filter[], site: FilterSite, where: string): void {
  const fault = countFault(settings) ?? authFault(settings, filters, site);
  if (fault !== undefined) throw new TypeError(`${where}: ${fault}`);
  for (const key of settings.keys()) {
    const reason = whyIdle(key, settings, site);
    if (reason !== undefined) site.logger.warn({ service: site.key.name }, `${key} has no effect: ${reason}`);
  }
}

export function countFault(settings: Iterable<readonly [string, string]>): string | undefined {
  for (const [key, value] of settings) {
    if (value !== "" && Number.isNaN(integerOr(value, Number.NaN)) && COUNT_KEYS.some((name) => isKey(key, name))) {
      return `${key} must be a whole number, got ${JSON.stringify(value)}`;
    }
  }
  return undefined;
}

function authFault(settings: Params, filters: readonly Filter[], { side, service }: FilterSite): string | undefined {
  const setting = (key: string): string | undefined => settings.get(key);
  const single = service.methods.find(({ name }) => settings.has(`${name}.auth`));
  if (single !== undefined) return `${single.name}.auth cannot be set: auth is for a whole service`;
  if (!/^(?:true|false|)$/i.test(setting("auth") ?? "")) return 'auth must be "true" or "false"';
  if (!wantsAuth(setting) || filters.some(isAuthFilter)) return undefined;
  const authenticator = authenticatorOf(setting);
  if (authenticator !== "basic" && authenticator !== "accesskey") {
    return `authenticator must be "basic" or "accesskey", got ${JSON.stringify(authenticator)}`;
  }
  if (isOn(setting("param.sign"))) return "param.sign is not supported: it signs Java's own serialization";
  // A consumer may find the credentials in the provider's URL.
  if (side === "consumer" || credentialsOf(setting) !== undefined) return undefined;
  const needed = authenticator === "basic" ? "username and password" : ".accessKeyId and .secretAccessKey";
  return `auth needs the parameters ${needed}, or an auth filter`;
}

function whyIdle(key: string, settings: Params, { side, service }: FilterSite): string | undefined {
  if (key === "password" || key === ".secretAccessKey") {
    return side === "provider" && !settings.has("auth") ? 'auth is not "true"' : undefined;
  }
  const name = KEYS.find((each) => isKey(key, each));
  if (name === undefined) return undefined;
  if (side === "consumer" && PROVIDER_KEYS.includes(name)) return "it is a provider's setting";
  const method = key.slice(0, -name.length - 1);
  const known = service.methods.some(
    (each) => each.name === method || (each.format === "proto" && each.localName === method),
  );
  return key === name || known || service.generic ? undefined : `the service has no method ${method}`;
}
