/** Dubbo 3's migration rule, which tells one application's consumers at which level to look [MigrationRule]. */
import { fieldsOf, flagOf, listOf, parseRuleYaml, type RuleFields, textOf } from "./rule-fields.js";
import type { RuleScope } from "./rule-source.js";

export type MigrationStep = "interface" | "application-first" | "instance";

export const MIGRATION_STEPS: Readonly<Record<string, MigrationStep>> = {
  FORCE_INTERFACE: "interface",
  APPLICATION_FIRST: "application-first",
  FORCE_APPLICATION: "instance",
};

/** What a rule leaves unsaid is absent. */
export interface MigrationOrder {
  readonly step?: MigrationStep;
  /** The least ratio of the new level's providers to the old level's. */
  readonly threshold?: number;
  /** The percentage of calls that go to the instance level in `application-first`. */
  readonly proportion?: number;
  /** Moves to a single level even if that misses the threshold, or has no provider. */
  readonly force?: boolean;
}

export interface MigrationRule {
  readonly general: MigrationOrder;
  /** By `interface` or `interface:version`. */
  readonly interfaces: ReadonlyMap<string, MigrationOrder>;
  /** By the providers' application. */
  readonly applications: ReadonlyMap<string, MigrationOrder>;
}

/** Throws if the rule is broken. */
export async function parseMigrationRule(text: string): Promise<MigrationRule> {
  const rule = await parseRuleYaml(text);
  const byKey = (name: string): Map<string, MigrationOrder> =>
    new Map(
      listOf(rule[name], name).map((item) => {
        const fields = fieldsOf(item, `each of ${name}`);
        return [textOf(fields.serviceKey, "serviceKey"), readOrder(fields)];
      }),
    );
  return { general: readOrder(rule), interfaces: byKey("interfaces"), applications: byKey("applications") };
}

/** Field by field, the service's entry outranks its providers' entries, and those the rule's top level. */
export function orderFor(
  rule: MigrationRule,
  { interfaceName, version }: RuleScope,
  providers: readonly string[],
): MigrationOrder {
  const own = rule.interfaces.get(version === "" ? interfaceName : `${interfaceName}:${version}`);
  return Object.assign({}, rule.general, ...providers.map((name) => rule.applications.get(name)).reverse(), own);
}

function readOrder({ step, threshold, proportion, force }: RuleFields): MigrationOrder {
  return {
    ...(step != null && { step: stepOf(textOf(step, "step")) }),
    ...(threshold != null && { threshold: numberOf(threshold, "threshold") }),
    ...(proportion != null && { proportion: numberOf(proportion, "proportion") }),
    ...(force != null && { force: flagOf(force, false) }),
  };
}

function stepOf(name: string): MigrationStep {
  if (Object.hasOwn(MIGRATION_STEPS, name)) return MIGRATION_STEPS[name] as MigrationStep;
  throw new Error(`step must be one of ${Object.keys(MIGRATION_STEPS).join(", ")}`);
}

function numberOf(value: unknown, name: string): number {
  // Java's `Float.valueOf` takes a suffix.
  const number = Number(textOf(value, name).replace(/(?<=\d)[fd]$/i, "") || Number.NaN);
  if (Number.isNaN(number)) throw new Error(`${name} must be a number`);
  return number;
}
