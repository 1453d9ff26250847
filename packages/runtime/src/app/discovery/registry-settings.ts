import { createHash } from "node:crypto";
import { homedir } from "node:os";
import { join, resolve } from "node:path";
import { MAX_TIMER_MS } from "../../core/timers.js";
import type { Registry } from "../../registry/registry.js";
import { parseRegistryAddress } from "../../registry/registry-address.js";
import { openRegistry } from "./open-registry.js";
import type { DiscoveryMode, DiscoveryOptions, RegistryOptions, RegistrySetting } from "./options.js";

/** One registry's options, checked, with the URL's parameters and the defaults filled in. */
export interface RegistrySettings {
  readonly registry: Registry;
  readonly timeoutMs: number;
  readonly check: boolean;
  readonly register: boolean;
  readonly subscribe: boolean;
  readonly default: boolean;
  readonly registerMode: DiscoveryMode;
  readonly preferred: boolean;
  readonly zone: string | undefined;
  readonly weight: number;
  readonly emptyProtection: boolean;
  readonly file: string | undefined;
}

const DEFAULT_TIMEOUT_MS = 10_000;
const DEFAULT_WEIGHT = 100;

export function oneOf<const T>(option: string, value: unknown, allowed: readonly T[]): T {
  if (allowed.includes(value as T)) return value as T;
  throw new TypeError(`${option} must be one of ${allowed.join(", ")}, got ${String(value)}`);
}

export function discoveryMode(option: string, value: unknown): DiscoveryMode {
  return oneOf(option, value ?? "all", ["interface", "instance", "all"]);
}

export function wholeNumber(option: string, value: unknown, min: number, max = MAX_TIMER_MS): number {
  const number = typeof value === "string" && value !== "" ? Number(value) : value;
  if (typeof number === "number" && Number.isInteger(number) && number >= min && number <= max) return number;
  throw new TypeError(`${option} must be a whole number from ${min} to ${max}, got ${String(value)}`);
}

/** By name. */
export function readRegistries(options: DiscoveryOptions, application: string): Map<string, RegistrySettings> {
  const { registry, registries = {}, registerMode } = options;
  const settings = new Map<string, RegistrySettings>();
  const app = { application, registerMode: discoveryMode("registerMode", registerMode) };
  if (registry !== undefined) settings.set("default", readRegistry("registry", registry, app));
  for (const [name, setting] of Object.entries(registries)) {
    if (settings.has(name)) throw new TypeError("registry is short for registries.default: give only one of them");
    settings.set(name, readRegistry(`registries.${name}`, setting, app));
  }
  return settings;
}

function readRegistry(
  where: string,
  setting: RegistrySetting,
  app: { readonly application: string; readonly registerMode: DiscoveryMode },
): RegistrySettings {
  const options = (typeof setting === "string" || isRegistry(setting) ? { address: setting } : setting) ?? {};
  const { registry, params } = readAddress(where, options);
  const flag = (name: keyof RegistryOptions, otherwise: boolean, key: string = name): boolean =>
    oneOf(`${where}.${name}`, String(options[name] ?? params.get(key) ?? otherwise), ["true", "false"]) === "true";
  const fileByDefault = typeof options.address === "string" && params.get("file-cache") !== "false";
  const file = options.file ?? params.get("file") ?? (fileByDefault && defaultFile(app.application, registry));
  const registerMode = options.registerMode ?? params.get("register-mode") ?? app.registerMode;
  return {
    registry,
    timeoutMs: wholeNumber(`${where}.timeoutMs`, options.timeoutMs ?? params.get("timeout") ?? DEFAULT_TIMEOUT_MS, 1),
    check: flag("check", true),
    register: flag("register", true),
    subscribe: flag("subscribe", true),
    default: flag("default", true),
    registerMode: discoveryMode(`${where}.registerMode`, registerMode),
    preferred: flag("preferred", false),
    zone: options.zone ?? params.get("zone"),
    weight: wholeNumber(`${where}.weight`, options.weight ?? params.get("weight") ?? DEFAULT_WEIGHT, 0),
    emptyProtection: flag("emptyProtection", false, "enable-empty-protection"),
    file: file ? resolve(file) : undefined,
  };
}

function readAddress(
  where: string,
  { address, group, username, password, sessionMs }: RegistryOptions,
): { readonly registry: Registry; readonly params: ReadonlyMap<string, string> } {
  if (isRegistry(address)) return { registry: address, params: new Map() };
  if (typeof address !== "string") throw new TypeError(`${where} needs an address: a URL or a Registry`);
  const parsed = parseRegistryAddress(address);
  const params = new Map(parsed.params);
  for (const [key, value] of Object.entries({ group, username, password, session: sessionMs })) {
    if (value !== undefined) params.set(key, String(value));
  }
  if (params.has("session")) wholeNumber(`${where}.sessionMs`, params.get("session"), 1);
  return { registry: openRegistry({ ...parsed, params }), params };
}

function isRegistry(value: unknown): value is Registry {
  return typeof (value as Partial<Registry> | null | undefined)?.connect === "function";
}

function defaultFile(application: string, registry: Registry): string {
  const digest = createHash("sha256").update(`${application} ${registry.name}`).digest("hex").slice(0, 12);
  return join(homedir(), ".dubbo", `dubbo-ts-${application.replace(/[^\w.-]/g, "_")}-${digest}.json`);
}
