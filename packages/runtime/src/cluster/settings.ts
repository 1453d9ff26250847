import type { Method } from "../core/service.js";

/** The consumer's own settings under Dubbo's keys; those of a method are `<method>.<key>`. */
export type ConsumerSettings = ReadonlyMap<string, string>;

export function consumerSetting(settings: ConsumerSettings, method: Method, key: string): string | undefined {
  return settings.get(`${method.name}.${key}`) ?? settings.get(`${method.localName}.${key}`) ?? settings.get(key);
}
