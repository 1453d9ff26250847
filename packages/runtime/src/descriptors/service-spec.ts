/** A Java service as generated code hands it to the runtime. Released forms must keep working. */
import type { HttpRoute } from "../core/http-route.js";
import type { Service } from "../core/service.js";
import type { SlotSpec } from "../schema/spec.js";

export interface MethodSpec {
  /** The Java name, if the key differs from it. */
  readonly name?: string;
  /** In order, without the `StreamObserver` that receives the responses. */
  readonly params?: Readonly<Record<string, SlotSpec>>;
  /** The interface of each of `params` that may be an argument callback. */
  readonly listeners?: Readonly<Record<string, Service>>;
  /** The erased parameter types of each method that this one overrides, where they differ from its own. */
  readonly bridges?: readonly (readonly string[])[];
  /** The value of a future, or one message of a stream. Default `void`. */
  readonly returns?: SlotSpec;
  /** Java declares a `CompletableFuture` or a `CompletionStage` of `returns`. */
  readonly future?: boolean;
  readonly throws?: readonly string[];
  /** A `default` method, which a server may leave out. */
  readonly optional?: boolean;
  /** `server`: `void m(Req, StreamObserver<Res>)`. `bidi`: `StreamObserver<Req> m(StreamObserver<Res>)`. */
  readonly stream?: "server" | "bidi";
  /** Every route, the default one included; clients use the first. Left out, the method has the default route alone. */
  readonly http?: readonly HttpRoute[];
}

export interface ServiceSpec {
  /** The interface's binary name. */
  readonly name: string;
  /** By TypeScript method name. Inherited methods are included, with type arguments bound. */
  readonly methods: Readonly<Record<string, MethodSpec>>;
  /** Comments for OpenAPI, by `a.Service`, `a.Service#method`, `a.Service#method(parameter)` and `a.Service#method()` (the result). */
  readonly docs?: Readonly<Record<string, string>>;
}
