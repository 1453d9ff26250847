import { createHash } from "node:crypto";
import { homedir } from "node:os";
import { join, resolve } from "node:path";
import {
  anyObject,
  checkOption,
  either,
  fields,
  flag,
  integer,
  matching,
  oneOf,
  type Rule,
  type Rules,
  setting,
  withMethods,
} from "../../options/option-rule.js";
import type { DiscoveryMode, Registry } from "../../registry/registry.js";
import { parseRegistryAddress } from "../../registry/registry-address.js";
import { withDefaults } from "../options/layers.js";
import { holdsRules, openRegistry } from "./open-registry.js";
import type { CenterOptions, DiscoveryOptions, RegistryOptions, RegistrySetting } from "./options.js";

const DEFAULTS = {
  timeoutMs: 10_000,
  check: true,
  register: true,
  subscribe: true,
  default: true,
  preferred: false,
  weight: 100,
  emptyProtection: false,
  useAsMetadataCenter: true,
  useAsConfigCenter: true,
};

/** One registry's options, checked, with the URL's parameters and the defaults filled in. */
export interface RegistrySettings extends Readonly<typeof DEFAULTS> {
  readonly registry: Registry;
  readonly registerMode: DiscoveryMode;
  readonly zone: string | undefined;
  readonly file: string | undefined;
}

const text = matching(/\S/, "text");
const implementation = withMethods("connect");

/** The `dubboKey` is the URL parameter that stands for an option. */
export const REGISTRY_RULES: Rules<RegistryOptions> = {
  address: either(text, implementation),
  group: text,
  username: text,
  password: matching(/^/, "text"),
  accessKey: text,
  secretKey: text,
  tls: either(flag, anyObject),
  timeoutMs: setting("timeout", integer(1)),
  sessionMs: setting("session", integer(1)),
  check: setting("check", flag),
  register: setting("register", flag),
  subscribe: setting("subscribe", flag),
  default: setting("default", flag),
  registerMode: setting("register-mode", oneOf("interface", "instance", "all")),
  preferred: setting("preferred", flag),
  zone: setting("zone", text),
  weight: setting("weight", integer(0)),
  emptyProtection: setting("enable-empty-protection", flag),
  useAsMetadataCenter: setting("use-as-metadata-center", flag),
  useAsConfigCenter: setting("use-as-config-center", flag),
  file: setting("file", either({ expected: "false", accepts: (value) => value === false }, text)),
};

/** By name. */
export function readRegistries(options: DiscoveryOptions, application: string): Map<string, RegistrySettings> {
  const { registry, registries = {}, registerMode } = options;
  const settings = new Map<string, RegistrySettings>();
  if (registry !== undefined) settings.set("default", readRegistry("registry", registry, application, registerMode));
  for (const [name, given] of Object.entries(registries)) {
    if (settings.has(name)) throw new TypeError("createApp: registry is short for registries.default: give only one");
    settings.set(name, readRegistry(`registries.${name}`, given, application, registerMode));
  }
  return settings;
}

function readRegistry(
  path: string,
  given: RegistrySetting,
  application: string,
  mode: DiscoveryMode | undefined,
): RegistrySettings {
  const explicit = checkServerOptions<RegistryOptions>(given, REGISTRY_RULES, path);
  const { registry, fromUrl } = readAddress<RegistryOptions>(explicit, REGISTRY_RULES);
  checkOption(fields(REGISTRY_RULES), fromUrl, "createApp", path);
  const options = withDefaults(fromUrl, explicit);
  const file = options.file ?? (typeof options.address === "string" && defaultFile(application, registry));
  const isRedis = !holdsRules(options.address);
  if (isRedis && options.useAsConfigCenter) {
    throw new TypeError(`createApp: ${path}.useAsConfigCenter: Redis holds no rules; give configCenter`);
  }
  const defaults = { ...DEFAULTS, useAsConfigCenter: !isRedis, registerMode: mode ?? (isRedis ? "interface" : "all") };
  const settings = withDefaults<RegistryOptions>(defaults, options) as RegistryOptions & RegistrySettings;
  return { ...settings, registry, file: file === false ? undefined : resolve(file) };
}

/** The options of a registry or a center, for which an address alone may stand. */
export function checkServerOptions<T extends CenterOptions>(
  given: string | Registry | T,
  rules: Readonly<Record<string, Rule>>,
  path: string,
): T {
  const explicit = (typeof given === "string" || "connect" in given ? { address: given } : given) as T;
  // The message for a wrong value quotes it.
  for (const name of ["password", "secretKey"] as const) {
    if (typeof (explicit[name] ?? "") !== "string") throw new TypeError(`createApp: ${path}.${name}: expected text`);
  }
  if (typeof explicit.tls === "string") throw new TypeError(`createApp: ${path}.tls: expected true or an object`);
  checkOption(fields(rules), explicit, "createApp", path);
  if (explicit.address === undefined) throw new TypeError(`createApp: the option ${path}.address is required`);
  return explicit;
}

/** Gives the server, and the options among the URL's parameters. `adjust` has the last word on those. */
export function readAddress<T extends CenterOptions>(
  options: T,
  rules: Readonly<Record<string, Rule>>,
  adjust?: (params: Map<string, string>) => void,
): { registry: Registry; fromUrl: Partial<T> } {
  const { address, group, username, password, accessKey, secretKey, tls, sessionMs: session } = options;
  if (typeof address !== "string") return { registry: address, fromUrl: {} };
  const parsed = parseRegistryAddress(address);
  const params = new Map(parsed.params);
  // Java hands the option to its config center too, but not a group in the URL [DefaultApplicationDeployer].
  const given = { group, "config-center.group": group, username, password, accessKey, secretKey, session };
  for (const [key, value] of Object.entries(given)) {
    if (value !== undefined) params.set(key, String(value));
  }
  if (params.get("file-cache") === "false") params.set("file", "false");
  adjust?.(params);
  const fromUrl = Object.entries(rules).flatMap(([name, rule]) => {
    const value = rule.dubboKey === undefined ? undefined : params.get(rule.dubboKey);
    if (!value) return [];
    const literal = value === "true" || (value === "false" ? false : Number(value));
    return [[name, rule.accepts(literal) ? literal : value]];
  });
  return { registry: openRegistry({ ...parsed, params, tls }), fromUrl: Object.fromEntries(fromUrl) };
}

export function defaultFile(application: string, registry: Registry): string {
  const digest = createHash("sha256").update(registry.name).digest("hex").slice(0, 12);
  return join(homedir(), ".dubbo", `dubbo-ts-${application}-${digest}.json`);
}
