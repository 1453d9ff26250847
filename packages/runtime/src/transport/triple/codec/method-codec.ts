import type { Limits } from "../../../core/limits.js";
import type { Method } from "../../../core/service.js";
import type { ExportedService } from "../../../core/service-table.js";
import { protoCodec } from "./proto-codec.js";
import { WrapperCodecs } from "./wrapper-codec.js";

/** Turns one method's values into gRPC messages and back. An encoded message lasts until the next is encoded. */
export interface MethodCodec {
  /** For a stream of requests, `args` holds one message. */
  encodeRequest(args: readonly unknown[]): Uint8Array;
  decodeRequest(message: Buffer): unknown[];
  encodeResponse(value: unknown): Uint8Array;
  decodeResponse(message: Buffer): unknown;
  /** Present where an exception travels as the response, with its class and fields. */
  readonly exceptions?: {
    encode(exception: Error, exported: ExportedService): Uint8Array;
    decode(message: Buffer): Error;
  };
}

/** Builds each method's codec once. */
export class MethodCodecs {
  readonly #codecs = new WeakMap<Method, MethodCodec>();
  readonly #wrappers: WrapperCodecs;
  readonly #limits: Limits;

  constructor(limits: Limits) {
    this.#limits = limits;
    this.#wrappers = new WrapperCodecs(limits);
  }

  of(method: Method): MethodCodec {
    let codec = this.#codecs.get(method);
    if (codec === undefined) {
      codec = method.format === "proto" ? protoCodec(method.proto, this.#limits) : this.#wrappers.of(method);
      this.#codecs.set(method, codec);
    }
    return codec;
  }

  /** Throws an RpcError if the first request names none of the overloads. */
  pickOverload(methods: readonly Method[], first: Buffer | undefined): Method {
    return this.#wrappers.pickOverload(methods, first);
  }
}
