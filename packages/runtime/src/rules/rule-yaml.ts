import { messageOf } from "../core/rpc-error.js";
import { isObject, type JsonObject } from "../text/json-values.js";
import { checkYamlDepth } from "../v8/yaml-depth.js";

/** Reads a traffic rule. Every scalar but null is a string. The YAML library loads with the first rule. */
export async function parseRuleYaml(text: string): Promise<JsonObject> {
  const yaml = await import("yaml");
  let rule: unknown;
  try {
    checkYamlDepth(yaml, text);
    rule = yaml.parse(text, {
      schema: "failsafe",
      customTags: ["null"],
      merge: true,
      uniqueKeys: false,
      logLevel: "error",
    });
  } catch (error) {
    // The lines after the first quote the rule, which may set a token.
    throw new Error(messageOf(error).replace(/:?\n.*/s, ""));
  }
  if (!isObject(rule)) throw new Error("a rule must be a YAML mapping");
  return rule;
}
