import { formatAddress, parseServiceUrl } from "../core/service-url.js";
import { groupOf, versionOf } from "../core/url-params.js";
import { isObject, type JsonObject, parseJson, stringsOf } from "../text/json-values.js";
import { ANY_HOST, inOrder, type Override, type Subject, serviceKey } from "./override.js";
import { listOf, parseRuleYaml } from "./rule-fields.js";
import { matchGlob, matchIp, stringMatch } from "./rule-match.js";
import { ruleKey } from "./rule-source.js";

/**
 * Reads an override rule: YAML, or a JSON list of URLs. It throws if the rule is broken.
 * `covers` says whether a rule with this `key` is for every service that it will be tried on.
 */
export async function parseOverrideRule(text: string, covers = (_key: string) => false): Promise<Override[]> {
  const urls = parseJson(text);
  if (Array.isArray(urls)) return inOrder(urls.map((url) => ({ url: parseServiceUrl(String(url)) })));
  const rule = await parseRuleYaml(text);
  if (!Array.isArray(rule.configs)) throw new Error("configs must be a list");
  if (typeof rule.key !== "string" || rule.key === "") throw new Error("key is missing");
  const head = rule.scope !== "application" && covers(rule.key) ? { ...rule, key: "*" } : rule;
  return inOrder(rule.configs.flatMap((item, index) => parseItem(head, item, `configs[${index}]`)));
}

function parseItem(rule: JsonObject, item: unknown, where: string): Override[] {
  const { key = "", scope, configVersion = "v2.7", enabled: ruleEnabled = "true" } = stringsOf(rule);
  const { side = "", type = "general", enabled: itemEnabled = "true" } = stringsOf(item);
  const parameters = Object.entries(stringsOf(isObject(item) && item.parameters));
  if (!isObject(item) || parameters.length === 0) throw new Error(`${where}.parameters must set something`);
  const list = (name: string, otherwise: string[]): string[] => {
    const value = listOf(item[name], `${where}.${name}`);
    return value.length > 0 ? value.map(String) : otherwise;
  };
  const addresses = list("addresses", [ANY_HOST]);
  const services = scope === "application" ? list("services", ["*"]) : [key];
  const applications = scope === "application" ? [key] : list("applications", ["*"]);
  const match = configVersion.startsWith("v3.0") && isObject(item.match) ? parseMatch(item.match) : () => true;
  const params = new Map(parameters)
    .set("side", side)
    .set("configVersion", configVersion)
    .set("enabled", type === "general" ? ruleEnabled : itemEnabled)
    .set("providerAddresses", list("providerAddresses", side === "provider" ? addresses : []).join());
  const chosen = (subject: Subject): boolean =>
    (services.includes("*") || spellingsOf(subject).some((name) => services.includes(name))) &&
    (applications.includes("*") || applications.includes(subject.application)) &&
    match(subject);
  return addresses.map((address) => {
    const { host } = parseServiceUrl(`override://${address.replace(/:\*$/, "")}`);
    return { url: { protocol: "override", host, port: 0, path: "*", params }, match: chosen };
  });
}

/** Java's `group/a.S:1.0`, and the two forms that rules are stored under. */
function spellingsOf({ interfaceName, url }: Subject): string[] {
  const key = serviceKey(interfaceName, url);
  return [
    key,
    key.replace("/", "*"),
    ruleKey({ interfaceName, version: versionOf(url.params), group: groupOf(url.params) }),
  ];
}

function parseMatch({ address, providerAddress, service, app, param }: JsonObject): (subject: Subject) => boolean {
  const oneOf = (spec: unknown): ((value: string) => boolean) => {
    if (!isObject(spec)) return () => true;
    const matchers = (Array.isArray(spec.oneof) ? spec.oneof : []).map(stringMatch);
    return (value) => matchers.some((matches) => matches(value));
  };
  const [isService, isApplication] = [oneOf(service), oneOf(app)];
  const settings = (Array.isArray(param) ? param : []).map((spec: unknown) => ({
    key: stringsOf(spec).key ?? "",
    matches: stringMatch(isObject(spec) && spec.value),
  }));
  return (subject) =>
    isAddress(address, { host: subject.host, port: 0 }) &&
    isAddress(providerAddress, subject.url) &&
    isService(serviceKey(subject.interfaceName, subject.url)) &&
    isApplication(subject.application) &&
    settings.every(({ key, matches }) => matches(subject.setting(key)));
}

/** Dubbo's `AddressMatch`, where CIDR is spelled `cird`. */
function isAddress(spec: unknown, address: { readonly host: string; readonly port: number }): boolean {
  if (!isObject(spec)) return true;
  const { cird, wildcard, exact } = stringsOf(spec);
  if (cird !== undefined) return matchIp(cird, address.host, address.port);
  if (wildcard !== undefined) return wildcard === ANY_HOST || matchGlob(wildcard, formatAddress(address));
  return exact === formatAddress(address);
}
