import { existsSync } from "node:fs";
import { delimiter } from "node:path";
import type { Options } from "yargs";
import { DEFAULT_CONFIG_FILE, readConfig } from "./config-file.js";
import { flagOf, type GenerateOptions, isCoordinate, SETTINGS, type SettingName } from "./options.js";
import type { Terminal } from "./terminal.js";

export type Arguments = Readonly<Record<string, unknown>>;

/** One subcommand. `run` imports what does the work, so that the others start without it. */
export interface Command {
  /** In yargs's notation: `diff <old> <new>`. */
  readonly usage: string | readonly string[];
  readonly description: string;
  /** The description of each positional argument. All are strings. */
  readonly positionals: Readonly<Record<string, string>>;
  readonly flags: Readonly<Record<string, Options>>;
  /** For `--help`: arguments, and what they do. */
  readonly examples?: readonly (readonly [string, string])[];
  /** Resolves to the exit code. `signal` ends a command that would go on for ever. */
  run(args: Arguments, terminal: Terminal, signal?: AbortSignal): Promise<number>;
}

/** The two halves of a password would be shown as two repositories. */
const COMMA_OUTSIDE_LOGIN = /(?<!:\/\/[^/@]*),|,(?![^/]*@)/;

const ALL_FLAGS = (Object.keys(SETTINGS) as SettingName[]).filter((name) => name !== "inputs");

/** The flags for some settings, and `--config`. */
export function settingFlags(names: readonly SettingName[] = ALL_FLAGS): Record<string, Options> {
  const flags = names.map((name): [string, Options] => {
    const { type, description, choices, alias = [], isPath } = SETTINGS[name];
    const flag = flagOf(name);
    if (type === "boolean") return [flag, { type, description }];
    // A list is a repeated flag or a separated value, and never takes the inputs that follow it.
    const separator = isPath ? delimiter : name === "repository" ? COMMA_OUTSIDE_LOGIN : ",";
    const split = (text: string): string[] =>
      isPath && isOneCoordinate(text) ? [text] : text.split(separator).filter(Boolean);
    const coerce = (value: string | string[]): unknown => {
      const values = [value].flat();
      if (type === "pairs")
        return Object.fromEntries(values.map((pair) => /^([^=]*)=?(.*)$/s.exec(pair)?.slice(1) ?? []));
      return type === "strings" ? values.flatMap(split) : values.at(-1);
    };
    return [flag, { type: "string", requiresArg: true, description, alias, coerce, ...(choices && { choices }) }];
  });
  const description = `A JSON file of options (default: ${DEFAULT_CONFIG_FILE}, if there is one)`;
  return { ...Object.fromEntries(flags), config: { type: "string", requiresArg: true, alias: "c", description } };
}

/** Colons also separate paths, as in `api:common:lib`. */
function isOneCoordinate(text: string): boolean {
  return isCoordinate(text) && /:(?:[\d[(][^:]*|RELEASE|LATEST)$/.test(text) && !existsSync(text.split(":")[0] ?? "");
}

/** The config file's options, each replaced by its flag if that is given. */
export function optionsOf(args: Arguments): GenerateOptions {
  const given = Object.keys(SETTINGS)
    .map((name) => [name, args[name]])
    .filter(([, value]) => value !== undefined && !(Array.isArray(value) && value.length === 0));
  return { ...readConfig(args.config as string | undefined), ...Object.fromEntries(given) };
}
