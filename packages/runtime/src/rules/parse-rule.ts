import { parseServiceUrl, type ServiceUrl } from "../core/service-url.js";
import { integerOr } from "../core/url-params.js";
import { arrowRouter, conditionRouters } from "./condition-router.js";
import type { Router } from "./provider-lists.js";
import type { RuleText } from "./route-rules.js";
import { fieldsOf, flagOf, listOf, parseRuleYaml, type RuleFields, textOf } from "./rule-fields.js";
import { matchIp, stringMatch } from "./rule-match.js";
import type { RuleTag } from "./tag-router.js";

const NO_SCRIPTS = "script rules are never run, because they are code from the registry; use a condition rule";

/** In Dubbo's order: the service's rule, the provider application's, the consumer application's, then URLs. */
const STAGES = { service: 0, providerApplication: 1, consumerApplication: 2, url: 3 };

export interface ParsedRule {
  readonly tags: readonly RuleTag[];
  readonly routers: readonly Router[];
  /** Rules apply by rising stage, and within one by rising priority. */
  readonly stage: number;
  readonly priority: number;
}

/** Throws if the rule is broken or refused. */
export async function parseRule({ kind, key, text, application }: RuleText, consumer: ServiceUrl): Promise<ParsedRule> {
  if (kind === "script") throw new Error(NO_SCRIPTS);
  if (kind === "url") return parseUrlRule(parseServiceUrl(text), consumer);
  const fields = await parseRuleYaml(text);
  if (kind === "tag") return { tags: readTags(fields, application), routers: [], stage: 0, priority: 0 };
  const isOwn = key === `${consumer.params.get("application")}.condition-router`;
  const scope = application !== undefined ? "providerApplication" : isOwn ? "consumerApplication" : "service";
  return { tags: [], routers: conditionRouters(fields, consumer), stage: STAGES[scope], priority: 0 };
}

function parseUrlRule({ protocol, params }: ServiceUrl, consumer: ServiceUrl): ParsedRule {
  const type = params.get("router") || protocol;
  if (type === "script" || type === "file") throw new Error(NO_SCRIPTS);
  if (type !== "condition" && type !== "route") throw new Error(`routers of type ${type} are not supported`);
  const condition = decodeURIComponent((params.get("rule") ?? "").replaceAll("+", " "));
  const enabled = flagOf(params.get("enabled"), true);
  const routers = enabled ? [arrowRouter(condition, flagOf(params.get("force"), false), consumer)] : [];
  return { tags: [], routers, stage: STAGES.url, priority: integerOr(params.get("priority"), 0) };
}

function readTags(rule: RuleFields, application: string | undefined): RuleTag[] {
  if (!flagOf(rule.enabled, true)) return [];
  if (rule.tags === undefined) throw new Error("it has no tags");
  const force = flagOf(rule.force, false);
  const matchCounts = textOf(rule.configVersion ?? "", "configVersion").startsWith("v3.0");
  return listOf(rule.tags, "tags").map((item) => {
    const fields = fieldsOf(item, "a tag");
    const addresses = listOf(fields.addresses, "addresses").map((address) => textOf(address, "an address"));
    const byAddress = addresses.length > 0;
    const fits = byAddress ? addressTest(addresses) : matchCounts ? parameterTest(fields.match) : () => false;
    const includes = (url: ServiceUrl): boolean =>
      (application === undefined || url.params.get("application") === application) && fits(url);
    return { name: textOf(fields.name, "a tag's name"), force, byAddress, includes };
  });
}

/** Plain IPv4 addresses, of which a rule may list thousands, are looked up and not matched one by one. */
function addressTest(addresses: readonly string[]): (url: ServiceUrl) => boolean {
  const plain = new Set(addresses.filter((address) => /^[\d.]+(:\d+)?$/.test(address)));
  const expressions = addresses.filter((address) => !plain.has(address));
  return ({ host, port }) =>
    plain.has(host) ||
    plain.has(`${host}:${port}`) ||
    plain.has(`0.0.0.0:${port}`) ||
    expressions.some((expression) => matchIp(expression, host, port));
}

function parameterTest(match: unknown): (url: ServiceUrl) => boolean {
  const tests = listOf(match, "match").map((item) => {
    const { key, value } = fieldsOf(item, "an item of match");
    return { key: textOf(key, "key"), matches: stringMatch(fieldsOf(value, "value")) };
  });
  return ({ params }) => tests.length > 0 && tests.every(({ key, matches }) => matches(params.get(key)));
}
