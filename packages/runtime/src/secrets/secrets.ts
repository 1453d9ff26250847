/** Passwords and secret keys among settings. A service's token is none: the registry exists to hand it out. */

const SECRET = "(?:password|passwd|pwd|secret|(?:secret|private)[._-]?(?:access[._-]?)?key)";
/** Dubbo publishes no key that starts with a dot, such as `.accessKeyId` [RegistryProtocol]. */
const SECRET_KEY = new RegExp(`^\\.|${SECRET}$`, "i");
/** The value is itself a URL or a query, perhaps percent-encoded, with a password in it. */
const SECRET_INSIDE = new RegExp(`://[^/?@:\\s]*:[^/?@\\s]*@|${SECRET}(?:=|%3D)`, "i");
const QUOTED_SETTING = new RegExp(`(${SECRET}=)[^&\\s]+`, "gi");

export function isSecretKey(key: string): boolean {
  return SECRET_KEY.test(key);
}

/** The settings that may be published, stored or shown. */
export function withoutSecrets(settings: Iterable<readonly [string, string]>): Map<string, string> {
  const kept = new Map<string, string>();
  for (const [key, value] of settings) {
    if (!isSecretKey(key) && !SECRET_INSIDE.test(value)) kept.set(key, jsonWithoutSecrets(value));
  }
  return kept;
}

/** Java nests settings as JSON, as in an instance's `dubbo.metadata-service.url-params`. */
function jsonWithoutSecrets(value: string): string {
  if (!value.startsWith("{")) return value;
  try {
    const all = Object.entries(JSON.parse(value));
    const kept = all.filter(([key]) => !isSecretKey(key));
    return kept.length === all.length ? value : JSON.stringify(Object.fromEntries(kept));
  } catch {
    return value;
  }
}

/** For a failure that Java's framework words: it quotes whole URLs, and the attachments of the call. */
export function maskSecrets(message: string): string {
  return message.replace(QUOTED_SETTING, "$1***").replace(/(authorization=\w+ )[^,}\s]+/gi, "$1***");
}
