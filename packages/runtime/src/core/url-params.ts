/** Reads the parameters of a Dubbo URL. */
import type { Invocation } from "./invoker.js";
import { normalizeVersion } from "./service-table.js";
import type { ServiceUrl } from "./service-url.js";

export type Params = ReadonlyMap<string, string>;

export const NO_PARAMS: Params = new Map();

/** Dubbo 2.6 publishes `default.timeout` for `timeout`. */
export function publishedSetting(params: Params, key: string): string | undefined {
  return params.get(key) ?? params.get(`default.${key}`);
}

export function groupOf(params: Params): string {
  return publishedSetting(params, "group") ?? "";
}

export function versionOf(params: Params): string {
  return normalizeVersion(publishedSetting(params, "version"));
}

/** Whether a value is the one asked for, in the comma list asked for, or the question was `*`. */
function isAskedFor(asked: string, value: string): boolean {
  return asked === value || asked === "*" || asked.split(",").some((item) => item.trim() === value);
}

/** Undefined if the URL has the group and version asked for, else words such as "with no group, and g was asked for". */
export function wrongService(url: ServiceUrl, asked: Params): string | undefined {
  for (const [key, read] of Object.entries({ version: versionOf, group: groupOf })) {
    const [wanted, offered] = [read(asked), read(url.params)];
    if (!isAskedFor(wanted, offered)) {
      return `with ${offered ? `${key} ${offered}` : `no ${key}`}, and ${wanted || "none"} was asked for`;
    }
  }
  return undefined;
}

/** Settings may come from a peer, so one that is not a whole number counts as absent. */
export function integerOr(setting: string | undefined, fallback: number): number {
  return setting !== undefined && /^-?\d{1,15}$/.test(setting) ? Number(setting) : fallback;
}

/** A setting that a call's attachment of the same name outranks. Empty counts as absent. */
export function callSetting({ attachments }: Invocation, settings: Params, key: string): string | undefined {
  const attached = attachments[key];
  return (typeof attached === "string" && attached) || settings.get(key) || undefined;
}

/** As Dubbo's `ConfigUtils.isNotEmpty`. */
export function isOn(value: string | undefined): value is string {
  return value !== undefined && !/^(?:|false|0|null|n\/a)$/i.test(value);
}
