import { Placeholders } from "./placeholders.js";
import { type Environment, locate, type Property, relax } from "./sources.js";

const CONDITIONS = ["spring.config.activate.on-profile", "spring.profiles"].map(relax);

/** The properties of the documents that Spring would apply, given `spring.profiles.active`. */
export function activeProperties(documents: readonly (readonly Property[])[], env: Environment): Property[] {
  const conditionOf = (document: readonly Property[]): Property | undefined =>
    document.find(({ key }) => CONDITIONS.includes(relax(key)));
  if (!documents.some(conditionOf)) return documents.flat();
  const unconditional = documents.filter((document) => conditionOf(document) === undefined).flat();
  return documents
    .filter((document) => {
      const condition = conditionOf(document);
      return condition === undefined || profilesMatch(condition.value, locate(condition), unconditional, env);
    })
    .flat();
}

/** Whether a condition such as `dev,test` or `!prod & east` holds. `where` starts an error's message. */
export function profilesMatch(
  condition: string,
  where: string,
  properties: readonly Property[],
  env: Environment,
): boolean {
  if (condition.includes("(")) throw new Error(`${where}: parentheses are not supported`);
  const key = "spring.profiles.active";
  const active = split(new Placeholders(properties, env).resolve(`\${${key}:default}`, key), ",");
  const holds = (term: string): boolean =>
    term.startsWith("!") ? !active.includes(term.slice(1).trim()) : active.includes(term);
  return split(condition, /[,|]/).some((alternative) => split(alternative, "&").every(holds));
}

function split(text: string, separator: string | RegExp): string[] {
  return text.split(separator).map((part) => part.trim());
}
