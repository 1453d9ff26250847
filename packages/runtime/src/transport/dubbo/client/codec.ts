import type { Encoder, Serialization } from "../../../codecs/serialization.js";
import { type Serializer, Serializers } from "../../../codecs/serializers.js";
import { type Attachments, type Invocation, NO_ATTACHMENTS, type Result } from "../../../core/invoker.js";
import { DEFAULT_LIMITS } from "../../../core/limits.js";
import { type ClientEnvironment, defaultTimeoutMs, type Target } from "../../../core/protocol.js";
import { RpcError } from "../../../core/rpc-error.js";
import { isUndecided } from "../../../core/serialization-names.js";
import { type JavaMethod, returnsVoid } from "../../../core/service.js";
import { MAX_JAVA_INT } from "../../../schema/jdk-types.js";
import { Schema } from "../../../schema/schema.js";
import { copyToExtend } from "../../../v8/records.js";
import {
  DUBBOX_MARK,
  EXCEPTION,
  NULL_VALUE,
  PROTOCOL_VERSION,
  VALUE,
  WITH_ATTACHMENTS,
  withoutReserved,
} from "../wire/body.js";
import { readFastjson2String } from "../wire/fastjson2.js";
import {
  buildFrame,
  FASTJSON2,
  type Frame,
  type FrameId,
  HEADER_BYTES,
  REQUEST,
  SERIALIZATION,
  serializationName,
  TWO_WAY,
  writeHeader,
} from "../wire/frame.js";
import { errorOfStatus, OK } from "../wire/status.js";

const FASTJSON = 6;

/** All that the calls of one method to one provider have in common. */
export interface Route {
  readonly method: JavaMethod;
  readonly timeoutMs: number;
  readonly oneway: boolean;
  readonly serializer: Serializer;
  /** Set if nothing has named a serialization: the same route in the one that a connection's provider prefers. */
  readonly preferring?: (serializer: Serializer) => Route;
  /** The strings that open a request, encoded. */
  readonly head: Uint8Array;
  readonly attachments: Readonly<Attachments>;
  /** The attachments of the last call that had none of its own, encoded, and that call's timeout. */
  tail?: { readonly timeoutMs: number; readonly bytes: Uint8Array };
}

interface Request extends FrameId {
  readonly route: Route;
  readonly method: JavaMethod;
  readonly invocation: Invocation;
  readonly timeoutMs: number;
}

/** Writes requests and reads replies. */
export class ClientCodec {
  readonly #application: string;
  readonly #serializers: Serializers;
  /** For the parts that are encoded once, also while a request is being written. */
  readonly #partSerializers: Serializers;
  readonly #noTypes = new Schema({});

  constructor(
    { application, limits }: Pick<ClientEnvironment, "application" | "limits">,
    serializations: readonly Serialization[],
  ) {
    this.#application = application;
    this.#serializers = new Serializers(serializations, limits);
    this.#partSerializers = new Serializers(serializations, DEFAULT_LIMITS);
  }

  route(target: Target, method: JavaMethod): Route {
    const route = this.#routeIn(this.#serializers.preferredBy(target.url), target, method);
    if (!isUndecided(target)) return route;
    let last = route;
    const preferring = (serializer: Serializer): Route => {
      if (last.serializer !== serializer) last = this.#routeIn(serializer, target, method);
      return last;
    };
    return { ...route, preferring };
  }

  /** The serialization of a frame, once it is ready for use; undefined if it is not spoken here. */
  async serializerOf(flags: number): Promise<Serializer | undefined> {
    const serializer = this.#serializers.byId(flags & SERIALIZATION);
    await serializer?.serialization.load?.();
    return serializer;
  }

  #routeIn(serializer: Serializer, target: Target, method: JavaMethod): Route {
    const { timeoutMs = defaultTimeoutMs(target.url.protocol), oneway } = target.settings(method);
    const head = this.#headOf(serializer, target, method.wireName ?? method.name, method.descriptor);
    return { method, timeoutMs, oneway, serializer, head, attachments: this.#attachmentsFor(target) };
  }

  /** A call of `$echo`, which a provider answers without its implementation. No other call has its id. */
  encodeEcho(target: Target): Buffer {
    const serializer = this.#serializers.preferredBy(target.url);
    const head = this.#headOf(serializer, target, "$echo", "Ljava/lang/Object;");
    const tail = this.#encodePart(serializer, (encoder) => {
      encoder.writeString("");
      encoder.writeAttachments(this.#attachmentsFor(target));
    });
    const flags = REQUEST | TWO_WAY | serializer.serialization.id;
    return buildFrame(flags, 0, { idHigh: -1, idLow: 0 }, Buffer.concat([head, tail]));
  }

  encodeRequest(call: Request, preferred?: Serializer): Buffer {
    const { method, invocation } = call;
    const route = (preferred && call.route.preferring?.(preferred)) ?? call.route;
    const { encoder, serialization } = route.serializer;
    encoder.begin(method.schema, HEADER_BYTES);
    encoder.writeEncoded(route.head);
    let index = 0;
    for (const { shape, name } of method.parameters) encoder.writeValue(shape, invocation.args[index++], name);
    if (invocation.attachments === NO_ATTACHMENTS) encoder.writeEncoded(this.#tailOf(call, route));
    else encoder.writeAttachments(attachmentsOf(call));
    return writeHeader(encoder.finish(), REQUEST | (route.oneway ? 0 : TWO_WAY) | serialization.id, 0, call);
  }

  /** Throws an RpcError if the reply reports a failure of the framework, or cannot be read. */
  decodeResponse(frame: Frame, { method, serializer: asked }: Route): Result {
    if (frame.status !== OK) {
      const text = this.decodeText(frame) ?? `(a message in ${serializationName(frame.flags)} that cannot be read)`;
      throw errorOfStatus(frame.status, text);
    }
    const serializer = this.#serializers.byId(frame.flags & SERIALIZATION);
    if (serializer === undefined || serializer.serialization.load?.() !== undefined) {
      const { name } = asked.serialization;
      throw new RpcError("internal", `the reply is in ${serializationName(frame.flags)}, but ${name} was asked for`);
    }
    const { decoder } = serializer;
    decoder.begin(method.schema, frame.buffer, frame.start, frame.end);
    const lead = decoder.readInt();
    const kind = lead >= WITH_ATTACHMENTS ? lead - WITH_ATTACHMENTS : lead;
    let value: unknown;
    let exception: Error | undefined;
    if (kind === VALUE) value = decoder.readValue(method.returns, "result");
    else if (kind === EXCEPTION) exception = decoder.readException();
    else if (kind === NULL_VALUE) value = returnsVoid(method) ? undefined : null;
    else throw new RpcError("internal", `the reply is of the unknown kind ${lead}`);
    return { value, exception, attachments: lead === kind ? {} : withoutReserved(decoder.readAttachments()) };
  }

  /** The string that is the body of an error or an event; undefined if it cannot be read. */
  decodeText({ flags, buffer, start, end }: Frame): string | undefined {
    const id = flags & SERIALIZATION;
    try {
      // These come in the provider's first preference, which need not be loaded for one string.
      if (id === FASTJSON2) return readFastjson2String(buffer.subarray(start, end));
      if (id === FASTJSON) return String(JSON.parse(buffer.toString("utf8", start, end)));
      const decoder = this.#serializers.byId(id)?.decoder;
      if (decoder === undefined) return undefined;
      decoder.begin(this.#noTypes, buffer, start, end);
      return decoder.readString() ?? "";
    } catch {
      return undefined;
    }
  }

  #tailOf(call: Request, route: Route): Uint8Array {
    const { timeoutMs } = call;
    if (route.tail?.timeoutMs !== timeoutMs) {
      const bytes = this.#encodePart(route.serializer, (encoder) => encoder.writeAttachments(attachmentsOf(call)));
      route.tail = { timeoutMs, bytes };
    }
    return route.tail.bytes;
  }

  #headOf(serializer: Serializer, target: Target, method: string, descriptor: string): Route["head"] {
    const head = [PROTOCOL_VERSION, target.interfaceName, versionOf(target), method];
    return this.#encodePart(serializer, (encoder) => {
      for (const text of head) encoder.writeString(text);
      if (target.setting?.("dialect") === "dubbox") encoder.writeInt(DUBBOX_MARK);
      encoder.writeString(descriptor);
    });
  }

  #attachmentsFor(target: Target): Route["attachments"] {
    return {
      path: target.url.path,
      interface: target.interfaceName,
      version: versionOf(target),
      ...(target.group !== "" && { group: target.group }),
      "remote.application": this.#application,
      ...target.attachments,
    };
  }

  /** Strings, and the untyped map that ends a request, refer to nothing else in it, so they can be encoded apart. */
  #encodePart({ serialization }: Serializer, write: (encoder: Encoder) => void): Uint8Array {
    const { encoder } = this.#partSerializers.byId(serialization.id) as Serializer;
    encoder.begin(this.#noTypes);
    write(encoder);
    return new Uint8Array(encoder.finish());
  }
}

function attachmentsOf({ route, invocation, timeoutMs }: Request): Attachments {
  const attachments = withoutReserved(invocation.attachments, copyToExtend(route.attachments));
  // A handler may pass on the attachments that it got, which name its own caller.
  attachments["remote.application"] = route.attachments["remote.application"] as string;
  attachments.timeout = String(Math.min(Math.ceil(timeoutMs), MAX_JAVA_INT));
  return attachments;
}

function versionOf({ version }: Target): string {
  return version || "0.0.0";
}
