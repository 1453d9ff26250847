import { checkOption, fields, type Rules, setting, text, urlText } from "../../options/option-rule.js";
import type { Registry } from "../../registry/registry.js";
import { withDefaults } from "../options/layers.js";
import { holdsRules } from "./open-registry.js";
import type { CenterOptions, ConfigCenterOptions, DiscoveryOptions } from "./options.js";
import { checkServerOptions, REGISTRY_RULES, type RegistrySettings, readAddress } from "./registry-settings.js";

const { address, group, username, password, accessKey, secretKey, tls, timeoutMs, sessionMs, check, file } =
  REGISTRY_RULES;

export const METADATA_REPORT_RULES: Rules<CenterOptions> = {
  address,
  // Java looks for the global properties in the group that this option names, and not in one that the URL names.
  group,
  namespace: urlText,
  username,
  password,
  accessKey,
  secretKey,
  tls,
  timeoutMs,
  sessionMs,
  check,
};

export const CONFIG_CENTER_RULES: Rules<ConfigCenterOptions> = {
  ...METADATA_REPORT_RULES,
  configFile: setting("config-file", text),
  appConfigFile: setting("app-config-file", text),
  file,
};

/** A center's options, checked, with the URL's parameters filled in. */
export interface CenterSettings extends ConfigCenterOptions {
  readonly server: Registry;
}

export function readMetadataReport({ metadataReport }: DiscoveryOptions): CenterSettings | undefined {
  return metadataReport === undefined ? undefined : readCenter("metadataReport", metadataReport, METADATA_REPORT_RULES);
}

export function readConfigCenter({ configCenter }: DiscoveryOptions): CenterSettings | undefined {
  if (configCenter === undefined) return undefined;
  const settings = readCenter("configCenter", configCenter, CONFIG_CENTER_RULES);
  if (holdsRules(settings.address)) return settings;
  throw new TypeError("createApp: configCenter: Redis holds no rules; give a zookeeper:// or nacos:// address");
}

function readCenter(
  path: "metadataReport" | "configCenter",
  given: string | Registry | ConfigCenterOptions,
  rules: Rules<CenterOptions>,
): CenterSettings {
  const explicit = checkServerOptions<ConfigCenterOptions>(given, rules, path);
  const { registry, fromUrl } = readAddress(explicit, rules, (params) => {
    if (explicit.namespace !== undefined) params.set("namespace", explicit.namespace);
    // A config center's group says only where the global properties are, and its default namespace is called dubbo.
    params.delete("config-center.group");
    if (path === "configCenter" && params.get("namespace") === "dubbo") params.delete("namespace");
  });
  checkOption(fields(rules), fromUrl, "createApp", path);
  return { ...withDefaults<ConfigCenterOptions>(fromUrl, explicit), server: registry };
}

/**
 * The server that fills a role for one registry, unless a center does. As in Java, a registry that declines the role
 * leaves it to the first default registry that does not [DefaultApplicationDeployer].
 */
export function standIn(
  role: "useAsMetadataCenter" | "useAsConfigCenter",
  own: RegistrySettings,
  all: Iterable<RegistrySettings>,
): Registry | undefined {
  return (own[role] ? own : [...all].find((other) => other.default && other[role]))?.registry;
}
