/** The keys by which Dubbo's settings switch filters on, and what their values mean. */
import { integerOr } from "../../core/url-params.js";
import type { AccessKey } from "../access-key-auth.js";
import type { BasicCredentials } from "../basic-auth.js";

/** Looks a setting up by its Dubbo key. */
export type Setting = (key: string) => string | undefined;

export const COUNT_KEYS: readonly string[] = ["executes", "actives", "tps", "tps.interval"];

/** Undefined for no limit, which Dubbo writes as 0 or -1. */
export function limitOf(value: string | undefined): number | undefined {
  return Math.max(integerOr(value, 0), 0) || undefined;
}

/** Whether a key is `name`, for the service or for a method. */
export function isKey(key: string, name: string): boolean {
  return key === name || key.endsWith(`.${name}`);
}

export function wantsAuth(setting: Setting): boolean {
  return setting("auth")?.toLowerCase() === "true";
}

/** The default is `basic` in Dubbo 3.3 and `accesskey` before it, so the credentials decide. */
export function authenticatorOf(setting: Setting): string {
  return setting("authenticator") || (setting(".accessKeyId") && !setting("password") ? "accesskey" : "basic");
}

/** Undefined if they are incomplete, or if the authenticator is none of Dubbo's own. */
export function credentialsOf(setting: Setting): BasicCredentials | AccessKey | undefined {
  const authenticator = authenticatorOf(setting);
  const [username, password] = [setting("username"), setting("password")];
  if (authenticator === "basic" && username && password) return { username, password };
  const [accessKeyId, secretAccessKey] = [setting(".accessKeyId"), setting(".secretAccessKey")];
  if (authenticator === "accesskey" && accessKeyId && secretAccessKey) return { accessKeyId, secretAccessKey };
  return undefined;
}
