/** The `dubbo.properties` that a config center holds for all applications, and for each. */
import { parseLines } from "dot-properties";
import { type CenterSettings, readConfigCenter } from "../../app/discovery/center-settings.js";
import { defaultFile, readRegistries } from "../../app/discovery/registry-settings.js";
import type { AppOptions } from "../../app/options/app-options.js";
import { APP_RULE } from "../../app/options/rules.js";
import { deferred } from "../../async/deferred.js";
import { finishesWithin } from "../../async/timers.js";
import type { Logger } from "../../core/logger.js";
import { RpcError } from "../../core/rpc-error.js";
import { checkOption } from "../../options/option-rule.js";
import { CacheFile } from "../../registry/cache-file.js";
import { RegistryLink } from "../../registry/link.js";
import type { RuleKey } from "../../registry/roles.js";
import { storableUrl } from "../../registry/storable.js";
import { PATIENCE_MS } from "../../registry/watches.js";
import { isObject, stringsOf } from "../../text/json-values.js";
import { localSources } from "./local-sources.js";
import { OptionTree } from "./option-tree.js";
import { Placeholders } from "./placeholders.js";
import { reshape } from "./reshape.js";
import { locate, type Property, readEnvironment, relax } from "./sources.js";

type Properties = Readonly<Record<string, string>>;

const DEFAULT_TIMEOUT_MS = 10_000;
/** These have led to the center, and cannot be changed from there. */
const SETTLED = /^dubbo(?:applicationname$|configcenter)/;

/**
 * Lays the center's properties over an app's options, in Java's order [Environment]: the global ones outrank code and
 * files, the application's outrank those, and the environment outranks all. Gives `options` itself if there are none.
 */
export async function withExternalProperties(
  options: AppOptions,
  logger: Logger,
  signal: AbortSignal,
): Promise<AppOptions> {
  const center = readConfigCenter(options) as CenterSettings;
  const { group = "dubbo", configFile = "dubbo.properties", appConfigFile = configFile } = center;
  const keys: RuleKey[] = [
    { kind: "rule", name: configFile, ...(group !== "dubbo" && { group }) },
    { kind: "rule", name: appConfigFile, group: options.name },
  ];
  const files = await fetchFiles(center, keys, cacheOf(options, center, logger), logger, signal);
  const external = files.flatMap((file, index) => {
    const source = `${keys[index]?.group ?? group}/${keys[index]?.name} in ${center.server.name}`;
    return Object.entries(file).map(([key, value]): Property => ({ key, value, source, spelling: key }));
  });
  return external.length === 0 ? options : layOver(options, external, logger);
}

function layOver(options: AppOptions, external: readonly Property[], logger: Logger): AppOptions {
  const { env, properties } = localSources(options);
  const warn = (message: string): void => logger.warn({}, message);
  const tree = new OptionTree();
  for (const property of external) {
    const warning = /^dubbo\./i.test(property.key) && !SETTLED.test(relax(property.key)) && tree.add(property);
    if (warning) warn(warning);
  }
  for (const property of readEnvironment(env)) tree.replace(property);
  const placeholders = new Placeholders([...properties, ...external], env);
  tree.settle((property) => placeholders.resolve(property.value, locate(property)), warn);

  const { protocols, ...local } = options;
  const merged = { ...(protocols && { protocols }), ...reshape(tree.tree, local, warn, true) } as AppOptions;
  checkOption(APP_RULE, merged, "the config center's properties");
  // The port of the Java applications does not make an app listen that has said that it must not.
  return options.server === false ? { ...merged, server: false } : merged;
}

async function fetchFiles(
  { server, check = true, timeoutMs = DEFAULT_TIMEOUT_MS }: CenterSettings,
  keys: readonly RuleKey[],
  cache: CacheFile | undefined,
  logger: Logger,
  signal: AbortSignal,
): Promise<readonly Properties[]> {
  const id = `properties ${server.name} ${keys.map(({ group = "dubbo", name }) => `${group}/${name}`).join(" ")}`;
  const cached = (await cache?.get(id))?.filter(isObject).map(stringsOf);
  const link = new RegistryLink(server, logger);
  const stopped = deferred<void>();
  signal.addEventListener("abort", () => stopped.resolve());
  let files: Properties[] | undefined;
  const reading = link.finish("properties", async (connection) => {
    files = (await Promise.all(keys.map((key) => connection.read(key)))).map(parseProperties);
  });
  const patient = check && cached === undefined;
  if (!signal.aborted) {
    const outcome = Promise.race([reading, stopped.promise, patient ? link.denial : link.outage]);
    await finishesWithin(outcome, patient ? timeoutMs : Math.min(timeoutMs, PATIENCE_MS));
  }
  const why = link.explain();
  await link.close();
  signal.throwIfAborted();

  if (files !== undefined) {
    cache?.set(id, files.map(storableProperties));
    cache?.release(id);
    await cache?.flush();
    return files;
  }
  if (patient) {
    const advice = "check: false in configCenter starts without them";
    throw new RpcError("unavailable", `cannot read the config center's properties: ${why} (${advice})`);
  }
  const outcome = cached === undefined ? "without its properties" : "with its cached properties, which lack passwords";
  logger.warn({ registry: server.name }, `${why}; starting ${outcome}`);
  return cached ?? [];
}

function parseProperties(text = ""): Properties {
  const pairs = parseLines(text.replace(/^\uFEFF/, "").replace(/\r\n?/g, "\n")).filter(Array.isArray);
  return Object.fromEntries(pairs.map(([key, value = ""]) => [key, value.trim()]));
}

/**
 * The cache file drops what it knows for a secret, and would drop a whole address for the password in it. Other
 * programs' keys may hold secrets under any name, so they are kept only where one of Dubbo's refers to them.
 */
function storableProperties(file: Properties, _: number, all: readonly Properties[]): Properties {
  const isDubbos = (key: string): boolean => /^dubbo\./i.test(key);
  const isSecret = (key: string): boolean => /password|pwd|secret|accesskey/.test(relax(key));
  const users = all.flatMap((each) => Object.entries(each)).filter(([key]) => isDubbos(key) && !isSecret(key));
  const texts = users.map(([, value]) => (value.includes("://") ? storableUrl(value) : value));
  const needed = (key: string): boolean => isDubbos(key) || texts.some((text) => text.includes(`\${${key}`));
  const kept = Object.entries(file).filter(([key]) => needed(key) && !isSecret(key));
  return Object.fromEntries(kept.map(([key, value]) => [key, value.includes("://") ? storableUrl(value) : value]));
}

/** The file of the app's first registry, unless the center has its own, or is where the registry's address comes from. */
function cacheOf(options: AppOptions, center: CenterSettings, logger: Logger): CacheFile | undefined {
  const { name, registry, registries } = options;
  const first = registry ?? Object.values(registries ?? {})[0];
  const complete = typeof first === "string" || (first !== undefined && ("connect" in first || "address" in first));
  if (center.file === undefined && complete) {
    const [settings] = readRegistries({ registry: first }, name).values();
    return settings?.file === undefined ? undefined : new CacheFile(settings.file, settings.registry.name, logger);
  }
  const path = center.file ?? (typeof center.address === "string" && defaultFile(`${name}-config`, center.server));
  return path === false ? undefined : new CacheFile(path, center.server.name, logger);
}
