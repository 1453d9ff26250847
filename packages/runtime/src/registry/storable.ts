import { isSecretKey, withoutSecrets } from "../secrets/secrets.js";
import { isObject } from "../text/json-values.js";
import { checkYamlDepth } from "../v8/yaml-depth.js";

const ONE_URL = /^[a-z][\w+.-]*:\/\//i;
/** Spares nearly every rule the YAML library. */
const MAY_HOLD_SECRET = /pass|pwd|secret|private|accessKey|@/i;

/**
 * One of a registry's lists without the passwords and secret keys that its writers left in it. An item is a URL, a
 * name, the text of a rule, or a record with settings in it. An item that holds no secret stays as it is.
 */
export async function storable(items: readonly unknown[]): Promise<unknown[]> {
  const stored: unknown[] = [];
  for (const item of items) {
    const isRule = typeof item === "string" && !ONE_URL.test(item) && MAY_HOLD_SECRET.test(item);
    stored.push(...(isRule ? await storableRule(item) : [storableValue(item)]));
  }
  return stored;
}

function storableValue(value: unknown): unknown {
  if (typeof value === "string") return ONE_URL.test(value) ? storableUrl(value) : value;
  if (!isObject(value)) return value;
  const fields = Object.entries(value).flatMap(([key, field]): [string, unknown][] =>
    typeof field === "string" ? [...withoutSecrets([[key, field]])] : [[key, storableValue(field)]],
  );
  return Object.fromEntries(fields);
}

export function storableUrl(url: string): string {
  const [location = "", query] = url.split(/\?(.*)/s);
  const anonymous = location.replace(/^([^/]*\/\/)[^/]*@/, "$1");
  if (query === undefined) return anonymous;
  const pairs = query.split("&").flatMap((pair) => {
    const [key = "", value] = pair.split(/=(.*)/s);
    return value === undefined ? pair : [...withoutSecrets([[key, value]])].map((kept) => kept.join("="));
  });
  return `${anonymous}?${pairs.join("&")}`;
}

/** A rule that cannot be read would do nothing at the next start either, and is left out. */
async function storableRule(text: string): Promise<string[]> {
  const yaml = await import("yaml");
  try {
    checkYamlDepth(yaml, text);
    const rule = yaml.parseDocument(text, { schema: "failsafe", uniqueKeys: false, logLevel: "error" });
    let changed = false;
    yaml.visit(rule, {
      Pair(_, { key }) {
        if (!isSecretKey(String(key))) return undefined;
        changed = true;
        return yaml.visit.REMOVE;
      },
      // An override rule may be a list of URLs.
      Scalar(_, scalar) {
        const value = storableValue(scalar.value);
        changed ||= value !== scalar.value;
        scalar.value = value;
      },
    });
    return rule.errors.length > 0 ? [] : [changed ? rule.toString() : text];
  } catch {
    return [];
  }
}
