import type { Limits } from "../../../core/limits.js";
import type { Method } from "../../../core/service.js";
import { protoCodec } from "./proto-codec.js";
import { WrapperCoder } from "./wrapper-codec.js";

/** Turns one method's values into gRPC messages and back. An encoded message is valid until the next encoding. */
export interface MethodCodec {
  /** For a stream of requests, `args` holds one message. */
  encodeRequest(args: readonly unknown[]): Uint8Array;
  decodeRequest(message: Buffer): unknown[];
  encodeResponse(value: unknown): Uint8Array;
  decodeResponse(message: Buffer): unknown;
  /** Present where an exception travels as the response, with its class and fields. */
  readonly exceptions?: {
    encode(exception: Error): Uint8Array;
    decode(message: Buffer): Error;
  };
}

/** Builds each method's codec once. */
export class MethodCodecs {
  readonly #codecs = new WeakMap<Method, MethodCodec>();
  readonly #wrapper: WrapperCoder;

  constructor(limits: Limits) {
    this.#wrapper = new WrapperCoder(limits);
  }

  of(method: Method): MethodCodec {
    let codec = this.#codecs.get(method);
    if (codec === undefined) {
      codec = method.format === "proto" ? protoCodec(method.proto) : this.#wrapper.codecOf(method);
      this.#codecs.set(method, codec);
    }
    return codec;
  }
}

export function streamsRequests({ kind }: Method): boolean {
  return kind === "client_streaming" || kind === "bidi_streaming";
}

export function streamsResponses({ kind }: Method): boolean {
  return kind === "server_streaming" || kind === "bidi_streaming";
}
