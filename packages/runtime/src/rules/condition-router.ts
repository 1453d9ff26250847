import type { ServiceUrl } from "../core/service-url.js";
import { integerOr } from "../core/url-params.js";
import { compileThen, compileWhen } from "./condition.js";
import { drawWeighted } from "./draw-weighted.js";
import { perList, type Routed, type Router, subset } from "./provider-lists.js";
import { fieldsOf, flagOf, listOf, type RuleFields, textOf } from "./rule-fields.js";

interface Destination {
  readonly match: string;
  readonly weight: number;
}

/** One router for each of the rule's conditions. Throws if the rule is broken. */
export function conditionRouters(rule: RuleFields, consumer: ServiceUrl): Router[] {
  const version = textOf(rule.configVersion ?? "", "configVersion").toLowerCase();
  const weighted = version.startsWith("v3.1");
  if (!weighted && version > "v3.1") throw new Error(`configVersion ${version} is newer than v3.1`);
  if (!flagOf(rule.enabled, true)) return [];
  const force = flagOf(rule.force, false);
  const conditions = listOf(rule.conditions, "conditions");
  if (conditions.length === 0) throw new Error("it has no conditions");
  return conditions.map((condition) => {
    if (!weighted) return arrowRouter(textOf(condition, "a condition"), force, consumer);
    const { from, to } = fieldsOf(condition, "a condition");
    const destinations = listOf(to, "to").map((item) => readDestination(fieldsOf(item, "an item of to")));
    return conditionRouter(textOf(fieldsOf(from ?? {}, "from").match ?? "", "match"), destinations, force, consumer);
  });
}

/** A condition in the form `when => then`. */
export function arrowRouter(condition: string, force: boolean, consumer: ServiceUrl): Router {
  const text = condition.replaceAll("consumer.", "").replaceAll("provider.", "");
  if (text.trim() === "") throw new Error("a condition is empty");
  const arrow = text.indexOf("=>");
  const match = text.slice(arrow < 0 ? 0 : arrow + 2).trim();
  const destinations = match === "" || match === "false" ? [] : [{ match, weight: 1 }];
  return conditionRouter(text.slice(0, Math.max(arrow, 0)), destinations, force, consumer);
}

function readDestination(fields: RuleFields): Destination {
  const match = textOf(fields.match ?? "", "match");
  const weight = integerOr(textOf(fields.weight ?? "100", "weight"), -1);
  if (weight < 0) throw new Error(`weight must be a whole number, not ${fields.weight}`);
  return { match: match === "false" ? "" : match, weight };
}

/** With no destination at all, the calls that match are blocked. */
function conditionRouter(when: string, to: readonly Destination[], force: boolean, consumer: ServiceUrl): Router {
  const applies = compileWhen(when, consumer);
  const destinations = to.map(({ match, weight }) => ({ admits: compileThen(match, consumer), weight }));
  const outcomes = perList((providers) =>
    destinations
      .map(({ admits, weight }) => ({ providers: subset(providers, ({ url }) => admits(url)), weight }))
      .filter((outcome) => outcome.providers.length > 0),
  );
  return {
    route(providers, invocation): readonly Routed[] {
      if (!applies(invocation)) return providers;
      return drawWeighted(outcomes(providers))?.providers ?? (force || to.length === 0 ? [] : providers);
    },
  };
}
