import { DEFAULT_CONFIG_FILE } from "../cli/config-file.js";
import { SETTINGS } from "../cli/options.js";

/** What `config.schema.json` holds. */
export function configSchema(): object {
  const text = { type: "string", minLength: 1 };
  const properties = Object.entries(SETTINGS).map(([name, { type, description, choices }]) => {
    const shape = {
      boolean: { type },
      string: text,
      strings: { type: "array", items: text },
      pairs: { type: "object", additionalProperties: text },
    }[type];
    return [name, { description, ...(choices === undefined ? shape : { enum: choices }) }];
  });
  return {
    $schema: "http://json-schema.org/draft-07/schema#",
    title: DEFAULT_CONFIG_FILE,
    type: "object",
    properties: { $schema: text, ...Object.fromEntries(properties) },
    additionalProperties: false,
  };
}
