import { existsSync } from "node:fs";
import { dirname, isAbsolute, join } from "node:path";
import { CodegenError, type Location, locationIn } from "../model/codegen-error.js";
import { diskFile, readText } from "../model/input-file.js";
import {
  type GenerateOptions,
  isCoordinate,
  isRegistryUrl,
  SETTINGS,
  type SettingName,
  validateSettings,
} from "./options.js";

export const DEFAULT_CONFIG_FILE = "dubbo-codegen.json";

/** Reads `file`, or else the default file if there is one. Its paths come back relative to the working directory. */
export function readConfig(file?: string): Partial<GenerateOptions> {
  if (file === undefined) return existsSync(DEFAULT_CONFIG_FILE) ? readConfig(DEFAULT_CONFIG_FILE) : {};
  if (!existsSync(file)) throw new CodegenError("there is no such config file", { file });
  const { $schema: _, ...config } = parseObject(readText(diskFile(file)), file);
  validateSettings(config, [], file);
  const locate = (path: string): string =>
    isAbsolute(path) || isRegistryUrl(path) || isCoordinate(path) ? path : join(dirname(file), path);
  const locateRepository = (text: string): string => (/[\w.-]{2}:[:/]/.test(text) ? text : locate(text));
  return Object.fromEntries(
    Object.entries(config).map(([name, value]) => {
      if (name === "repository") return [name, (value as string[]).map(locateRepository)];
      if (!SETTINGS[name as SettingName].isPath) return [name, value];
      return [name, Array.isArray(value) ? value.map(locate) : locate(value as string)];
    }),
  );
}

function parseObject(text: string, file: string): Record<string, unknown> {
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (cause) {
    const { message } = cause as SyntaxError;
    throw new CodegenError(`this is not JSON: ${message.replaceAll("\n", " ")}`, locate(message, text, file), {
      cause,
    });
  }
  if (typeof value === "object" && value !== null && !Array.isArray(value)) return value as Record<string, unknown>;
  throw new CodegenError("it must hold one JSON object", { file });
}

function locate(message: string, text: string, file: string): Location {
  const position = /at position (\d+)/.exec(message)?.[1];
  return position === undefined ? { file } : locationIn(file, text, Number(position));
}
