import { Placeholders } from "./placeholders.js";
import { type Environment, locate, type Property, relax } from "./sources.js";

const CONDITIONS = ["spring.config.activate.on-profile", "spring.profiles"].map(relax);

/** The properties of the documents that Spring would apply, given `spring.profiles.active`. */
export function activeProperties(documents: readonly (readonly Property[])[], env: Environment): Property[] {
  const conditionOf = (document: readonly Property[]): Property | undefined =>
    document.find(({ key }) => CONDITIONS.includes(relax(key)));
  if (!documents.some(conditionOf)) return documents.flat();
  const unconditional = documents.filter((document) => conditionOf(document) === undefined).flat();
  const where = "spring.profiles.active";
  const active = split(new Placeholders(unconditional, env).resolve(`\${${where}:default}`, where), ",");
  const holds = (term: string): boolean =>
    term.startsWith("!") ? !active.includes(term.slice(1).trim()) : active.includes(term);
  return documents
    .filter((document) => {
      const condition = conditionOf(document);
      if (condition === undefined) return true;
      if (condition.value.includes("(")) throw new Error(`${locate(condition)}: parentheses are not supported`);
      return split(condition.value, /[,|]/).some((alternative) => split(alternative, "&").every(holds));
    })
    .flat();
}

function split(text: string, separator: string | RegExp): string[] {
  return text.split(separator).map((part) => part.trim());
}
