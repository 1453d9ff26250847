import type { Invocation } from "../core/invoker.js";
import type { Method } from "../core/service.js";

/** The consumer's own settings under Dubbo's keys; those of a method are `<method>.<key>`. */
export type ConsumerSettings = ReadonlyMap<string, string>;

export function consumerSetting(settings: ConsumerSettings, method: Method, key: string): string | undefined {
  return settings.get(`${method.name}.${key}`) ?? settings.get(`${method.localName}.${key}`) ?? settings.get(key);
}

/** Settings may come from a peer, so one that is not a whole number counts as absent. */
export function integerOr(setting: string | undefined, fallback: number): number {
  return setting !== undefined && /^-?\d{1,15}$/.test(setting) ? Number(setting) : fallback;
}

/** A setting that a call's attachment of the same name outranks. Empty counts as absent. */
export function callSetting({ attachments }: Invocation, settings: ConsumerSettings, key: string): string | undefined {
  const attached = attachments[key];
  return (typeof attached === "string" && attached) || settings.get(key) || undefined;
}
