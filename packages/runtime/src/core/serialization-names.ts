/** What providers publish about serializations, and what consumers make of it. */
import type { Target } from "./protocol.js";
import { type Params, publishedSetting } from "./url-params.js";

export const SERIALIZATION_NAMES = ["hessian2", "fastjson2", "fastjson"] as const;

/** A format in which the values of Java methods travel. `fastjson2` is binary, and `fastjson` is text. */
export type SerializationName = (typeof SERIALIZATION_NAMES)[number];

const isSpoken = (name: string): boolean => (SERIALIZATION_NAMES as readonly string[]).includes(name);

export function serializationsIn(list: string | undefined): string[] {
  return (list ?? "").split(",").flatMap((name) => name.trim() || []);
}

/** Those that a provider's URL names, the preferred one first. */
export function namedSerializations(provider: Params): string[] {
  return ["prefer.serialization", "serialization"].flatMap((key) => serializationsIn(publishedSetting(provider, key)));
}

/**
 * What a provider publishes. Without the option `serialization`, Dubbo 3.2 and later are sent to fastjson2, since on
 * JDK 17 the Hessian of 3.2 cannot read an exception. 3.3 reads the same key in the same way, and refuses a reply in
 * another serialization than its request's, so a service that `needsHessian` keeps both there. Older consumers know
 * only the key `serialization`.
 */
export function publishedSerializations(option: string | undefined, needsHessian = false): Record<string, string> {
  const names = serializationsIn(option ?? (needsHessian ? "hessian2,fastjson2" : "fastjson2,hessian2"));
  return {
    "prefer.serialization": names.join(),
    serialization: names.includes("hessian2") ? "hessian2" : (names[0] as string),
    // Only Hessian keeps every shared reference, so two apps of ours stay with it.
    ...(option === undefined && { "dubbo-ts.serialization": "hessian2" }),
  };
}

/** The serialization for a provider; undefined if neither its URL nor the consumer's option `wanted` names one. */
export function chooseSerialization(provider: Params, wanted: readonly string[] = []): string | undefined {
  const named = [...serializationsIn(provider.get("dubbo-ts.serialization")), ...namedSerializations(provider)];
  if (wanted.length > 0) return wanted.find((name) => named.includes(name)) ?? wanted[0];
  return named.find(isSpoken) ?? (named.length > 0 || provider.has("release") ? "hessian2" : undefined);
}

/** Whether a target has Java methods, and neither its URL nor the consumer has named a serialization for them. */
export function isUndecided(target: Target): boolean {
  const { url, serializations } = target;
  return serializations !== undefined && namedSerializations(url.params).length === 0;
}

/** Whether a provider takes any serialization that is spoken here. */
export function acceptsSpoken(provider: Params): boolean {
  const named = namedSerializations(provider);
  // From 3.2 on, Java accepts hessian2 besides whatever it names [UrlUtils.allSerializations].
  return named.length === 0 || named.some(isSpoken) || /^3\.([2-9]|\d\d)\./.test(provider.get("release") ?? "");
}

/** Words to follow a provided service's name, if its own `settings` rule out a request. As in Java, hessian2 passes. */
export function serializationRefusal(settings: Params | undefined, name: string): string | undefined {
  const option = settings?.get("serialization");
  if (option === undefined || name === "hessian2") return undefined;
  const taken = [...new Set([...serializationsIn(option), "hessian2"])];
  return taken.includes(name) ? undefined : `takes ${taken.join(" or ")}, and not ${name}`;
}
