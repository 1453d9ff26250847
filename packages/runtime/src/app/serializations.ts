import { hessian2 } from "../codecs/hessian/serialization.js";
import type { Serialization } from "../codecs/serialization.js";
import { lazySerialization } from "../codecs/serializers.js";
import type { Target } from "../core/protocol.js";
import { chooseSerialization } from "../core/serialization-names.js";

/** Copies values within the process, for local calls and for the results of generic ones. */
export const IN_PROCESS_SERIALIZATION: Serialization = hessian2;

/** What an app speaks over dubbo and Triple's wrapper. The first is used where no peer has chosen. */
export const SERIALIZATIONS: readonly Serialization[] = [
  hessian2,
  lazySerialization(23, "fastjson2", async () => (await import("../codecs/fastjson2/serialization.js")).jsonb),
  lazySerialization(6, "fastjson", async () => (await import("../codecs/fastjson/serialization.js")).jsonLines),
];

/**
 * The target with the serialization of its calls as the first preference of its URL, and a promise if that has yet
 * to load. A URL that gives nothing to go by stays as it is, and the transport asks the provider.
 */
export function withSerialization(target: Target): [Target, Promise<void> | undefined] {
  const { url, serializations } = target;
  const name =
    /^(?:dubbo|tri)$/.test(url.protocol) && serializations && chooseSerialization(url.params, serializations);
  if (!name) return [target, undefined];
  const isFirst = url.params.get("prefer.serialization")?.split(",")[0] === name;
  const params = isFirst ? url.params : new Map(url.params).set("prefer.serialization", name);
  return [{ ...target, url: { ...url, params } }, SERIALIZATIONS.find((each) => each.name === name)?.load?.()];
}
