import type { Serialization } from "../../../codecs/serialization.js";
import { Serializers } from "../../../codecs/serializers.js";
import type { Limits } from "../../../core/limits.js";
import { RpcError } from "../../../core/rpc-error.js";
import type { Method } from "../../../core/service.js";
import type { ExportedService } from "../../../core/service-table.js";
import type { ServiceUrl } from "../../../core/service-url.js";
import type { MethodCodec } from "./method-codec.js";
import { protoCodec } from "./proto-codec.js";
import { WrapperCodecs } from "./wrapper-codec.js";

/** The codecs of one client's or server's methods. */
export class MethodCodecs {
  readonly #codecs = new WeakMap<Method, MethodCodec>();
  readonly #wrappers: WrapperCodecs;
  readonly #serializers: Serializers;
  readonly #limits: Limits;

  constructor(serializations: readonly Serialization[], limits: Limits) {
    this.#limits = limits;
    this.#serializers = new Serializers(serializations, limits);
    this.#wrappers = new WrapperCodecs(this.#serializers, limits);
  }

  /** For the calls of a method to the provider at `url`. */
  calling(method: Method, url: ServiceUrl): MethodCodec {
    return method.format === "java"
      ? this.#wrappers.of(method, this.#serializers.preferredBy(url))
      : this.#shared(method);
  }

  /** For one call. A wrapper's codec remembers its request's serialization, so it is shared only if there is no choice. */
  serving(method: Method, exported?: ExportedService): MethodCodec {
    return method.format === "java" && this.#serializers.all.length > 1
      ? this.#wrappers.of(method, undefined, exported)
      : this.#shared(method);
  }

  /**
   * For a call whose content type names a codec other than `proto`. A wrapper says for itself what is in it, and
   * dubbo-go repeats that in the content type. Rejects with an RpcError.
   */
  async named(name: string, method: Method): Promise<MethodCodec> {
    if (method.format === "java" && name !== "json") return this.serving(method);
    if (method.format === "proto" && name === "json") {
      return (await import("./proto-json-codec.js")).protoJsonCodec(method.proto, this.#limits);
    }
    const known = method.format === "java" ? "a Java interface takes proto" : "proto and json are";
    throw new RpcError("unimplemented", `the codec ${JSON.stringify(name)} is not supported; ${known}`);
  }

  #shared(method: Method): MethodCodec {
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
