import type { AppOptions } from "../../app/options/app-options.js";
import { createDefaultLogger } from "../../logging/default-logger.js";
import { anyObject, checkOptions, listOf, text } from "../../options/option-rule.js";
import { keepLocalSources } from "./local-sources.js";
import { oldStarterProperties } from "./old-starters.js";
import { OptionTree } from "./option-tree.js";
import { Placeholders } from "./placeholders.js";
import { activeProperties } from "./profiles.js";
import { reshape } from "./reshape.js";
import { type Environment, locate, type Property, readDocuments, readEnvironment, relax } from "./sources.js";
import { readSpringXml } from "./spring-xml/read-spring-xml.js";

export interface ConfigOptions {
  /** `.properties`, `.yml`, `.yaml` or Spring's `.xml` files. A later one outranks an earlier one. */
  readonly files?: readonly string[] | undefined;
  /** Options that the files and the environment outrank. Its `logger` gets the warnings. */
  readonly defaults?: Partial<AppOptions> | undefined;
  /** Outranks the files. Default `process.env`. */
  readonly env?: Environment | undefined;
  /** The encoding of files without a byte-order mark, such as `gbk`. Default: detected. */
  readonly encoding?: string | undefined;
}

/** Reads options for `createApp` from `dubbo.*` keys. A wrong value throws, naming its file and its key. */
export function loadConfig(given: ConfigOptions = {}): AppOptions {
  checkOptions({ files: listOf(text), defaults: anyObject, env: anyObject, encoding: text }, given, "loadConfig");
  const { files = [], defaults = {}, env = process.env, encoding } = given;
  const logger = defaults.logger ?? createDefaultLogger("config");
  const warn = (message: string): void => logger.warn({}, message);
  const isXml = (file: string): boolean => /\.xml$/i.test(file);
  const documents = files.flatMap((file) => (isXml(file) ? [] : readDocuments(file, encoding)));
  const context = { env, encoding, properties: activeProperties(documents, env), variables: [] as Property[], warn };
  const fromFiles = files.flatMap((file) =>
    isXml(file) ? readSpringXml(file, context) : context.properties.filter(({ source }) => source === file),
  );
  const fromEnvironment = readEnvironment(env);
  const properties = [...context.variables, ...context.properties, ...fromEnvironment];
  const settings = [fromFiles, fromEnvironment].flatMap((each) => [
    ...oldStarterProperties(each),
    ...each.filter(({ key }) => /^dubbo\./i.test(key)),
  ]);
  const referredTo = new Set(
    [...properties, ...fromFiles].flatMap(({ value }) => value.match(/(?<=\$\{)[^${}:]+/g)?.map(relax) ?? []),
  );

  const tree = new OptionTree();
  if (defaults.name === undefined) {
    const spelling = "spring.application.name";
    tree.add({ key: "dubbo.application.name", value: `\${${spelling}:}`, source: files.join(", "), spelling });
  }
  for (const property of settings) {
    const warning = tree.add(property);
    if (warning !== undefined && !referredTo.has(relax(property.spelling))) warn(warning);
  }
  const placeholders = new Placeholders(properties, env);
  tree.settle((property) => placeholders.resolve(property.value, locate(property)), warn);

  const { name, ...options } = reshape(tree.tree, defaults, warn);
  keepLocalSources(options, { env, properties });
  if (typeof name === "string") return { name, ...options };
  throw new Error(`dubbo.application.name is not set in ${[...files, "the environment"].join(" or ")}`);
}
