import type { Serialization } from "../../../codecs/serialization.js";
import { contentOf } from "../../../codecs/untidy.js";
import { type Invocation, type Invoker, NO_ATTACHMENTS } from "../../../core/invoker.js";
import type { JavaMethod } from "../../../core/service.js";
import { defineMethod } from "../../../descriptors/java-service.js";
import { Schema } from "../../../schema/schema.js";
import type { ClientConnection } from "./connection.js";

const MAX_FRAME_SIZE = 5;
/** Java's Triple server announces this, where other servers leave the 16 KiB of HTTP/2 or take 1 MiB. */
const DUBBO_FRAME_BYTES = 8 * 1024 * 1024;
/** Beyond a long, so that it travels as a `BigInteger`. */
const SAMPLE = 2n ** 64n;

/**
 * Triple does not tell what a provider prefers. The Hessian of Dubbo 3.2 cannot reach into the JDK from version 17 on,
 * so a Java provider is asked to return a `BigInteger`. Gives fastjson2 if only that can, and else undefined.
 */
export async function askSerialization(
  connection: ClientConnection,
  serializations: readonly Serialization[],
  timeoutMs: number,
  callIn: (name: string, method: JavaMethod) => Invoker["invoke"],
): Promise<string | undefined> {
  const fastjson2 = serializations.find(({ name }) => name === "fastjson2");
  if (fastjson2 === undefined || connection.http2.peerSettings.get(MAX_FRAME_SIZE) !== DUBBO_FRAME_BYTES)
    return undefined;
  const method = defineMethod(new Schema({}), "$echo", { params: { value: "Object" }, returns: "Object", http: [] });
  const invocation = { method, args: [SAMPLE], attachments: NO_ATTACHMENTS, options: { timeoutMs } };
  const echoes = (name: string): Promise<boolean | undefined> =>
    callIn(
      name,
      method,
    )(invocation as unknown as Invocation).then(
      ({ value }) => contentOf(value) === SAMPLE,
      ({ code }) => (code === "deadline_exceeded" ? undefined : false),
    );
  if ((await echoes("hessian2")) !== false) return undefined;
  await fastjson2.load?.();
  return (await echoes(fastjson2.name)) ? fastjson2.name : undefined;
}
