import { Decoder } from "../../../codecs/hessian/decoder.js";
import { Encoder } from "../../../codecs/hessian/encoder.js";
import { type Attachments, NO_ATTACHMENTS, type Result } from "../../../core/invoker.js";
import { DEFAULT_LIMITS } from "../../../core/limits.js";
import { type ClientEnvironment, defaultTimeoutMs, type Target } from "../../../core/protocol.js";
import { RpcError } from "../../../core/rpc-error.js";
import { type JavaMethod, returnsVoid } from "../../../core/service.js";
import { MAX_JAVA_INT } from "../../../schema/jdk-types.js";
import { Schema } from "../../../schema/schema.js";
import { EXCEPTION, NULL_VALUE, PROTOCOL_VERSION, VALUE, WITH_ATTACHMENTS, withoutReserved } from "../wire/body.js";
import { readFastjson2String } from "../wire/fastjson2.js";
import {
  buildFrame,
  FASTJSON2,
  type Frame,
  HEADER_BYTES,
  HESSIAN2,
  REQUEST,
  SERIALIZATION,
  serializationName,
  TWO_WAY,
  writeHeader,
} from "../wire/frame.js";
import { errorOfStatus, OK } from "../wire/status.js";
import type { OutgoingCall } from "./call.js";

/** All that the calls of one method to one provider have in common. */
export interface Route {
  readonly method: JavaMethod;
  readonly timeoutMs: number;
  readonly oneway: boolean;
  /** The strings that open a request, encoded. */
  readonly head: Uint8Array;
  readonly attachments: Readonly<Attachments>;
  /** The attachments of the last call that had none of its own, encoded, and that call's timeout. */
  tail?: { readonly timeoutMs: number; readonly bytes: Uint8Array };
}

/** Writes requests and reads replies. */
export class ClientCodec {
  readonly #application: string;
  readonly #encoder: Encoder;
  readonly #partEncoder = new Encoder(DEFAULT_LIMITS);
  readonly #decoder: Decoder;
  readonly #noTypes = new Schema({});

  constructor({ application, limits }: ClientEnvironment) {
    this.#application = application;
    this.#encoder = new Encoder(limits);
    this.#decoder = new Decoder(limits);
  }

  route(target: Target, method: JavaMethod): Route {
    const { timeoutMs = defaultTimeoutMs(target.url.protocol), oneway } = target.settings(method);
    const head = this.#headOf(target, method.wireName ?? method.name, method.descriptor);
    return { method, timeoutMs, oneway, head, attachments: this.#attachmentsFor(target) };
  }

  /** A call of `$echo`, which a provider answers without its implementation. No other call has its id. */
  encodeEcho(target: Target): Buffer {
    const head = this.#headOf(target, "$echo", "Ljava/lang/Object;");
    const tail = this.#encodePart((encoder) => {
      encoder.writeString("");
      encoder.writeAttachments(this.#attachmentsFor(target));
    });
    return buildFrame(REQUEST | TWO_WAY | HESSIAN2, 0, { idHigh: -1, idLow: 0 }, Buffer.concat([head, tail]));
  }

  encodeRequest(call: OutgoingCall): Buffer {
    const { route, method, invocation } = call;
    const encoder = this.#encoder;
    encoder.begin(method.schema, HEADER_BYTES);
    encoder.writeEncoded(route.head);
    let index = 0;
    for (const { shape, name } of method.parameters) encoder.writeValue(shape, invocation.args[index++], name);
    if (invocation.attachments === NO_ATTACHMENTS) encoder.writeEncoded(this.#tailOf(call));
    else encoder.writeAttachments(attachmentsOf(call));
    return writeHeader(encoder.finish(), REQUEST | (route.oneway ? 0 : TWO_WAY) | HESSIAN2, 0, call);
  }

  /** Throws an RpcError if the reply reports a failure of the framework, or cannot be read. */
  decodeResponse(frame: Frame, method: JavaMethod): Result {
    if (frame.status !== OK) {
      const text = this.decodeText(frame) ?? `(a message in ${serializationName(frame.flags)} that cannot be read)`;
      throw errorOfStatus(frame.status, text);
    }
    if ((frame.flags & SERIALIZATION) !== HESSIAN2) {
      throw new RpcError("internal", `the reply is in ${serializationName(frame.flags)}, but hessian2 was asked for`);
    }
    const decoder = this.#decoder;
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
    const serialization = flags & SERIALIZATION;
    try {
      if (serialization === FASTJSON2) return readFastjson2String(buffer.subarray(start, end));
      if (serialization !== HESSIAN2) return undefined;
      this.#decoder.begin(this.#noTypes, buffer, start, end);
      return this.#decoder.readString() ?? "";
    } catch {
      return undefined;
    }
  }

  #tailOf(call: OutgoingCall): Uint8Array {
    const { route, timeoutMs } = call;
    if (route.tail?.timeoutMs !== timeoutMs) {
      route.tail = { timeoutMs, bytes: this.#encodePart((encoder) => encoder.writeAttachments(attachmentsOf(call))) };
    }
    return route.tail.bytes;
  }

  #headOf(target: Target, method: string, descriptor: string): Route["head"] {
    const head = [PROTOCOL_VERSION, target.interfaceName, versionOf(target), method, descriptor];
    return this.#encodePart((encoder) => {
      for (const text of head) encoder.writeString(text);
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
  #encodePart(write: (encoder: Encoder) => void): Uint8Array {
    this.#partEncoder.begin(this.#noTypes);
    write(this.#partEncoder);
    return new Uint8Array(this.#partEncoder.finish());
  }
}

function attachmentsOf({ route, invocation, timeoutMs }: OutgoingCall): Attachments {
  const timeout = String(Math.min(Math.ceil(timeoutMs), MAX_JAVA_INT));
  // A handler may pass on the attachments that it got, which name its own caller.
  const { "remote.application": _, ...own } = withoutReserved(invocation.attachments);
  return { ...route.attachments, ...own, timeout };
}

function versionOf({ version }: Target): string {
  return version || "0.0.0";
}
