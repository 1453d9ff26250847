import type { Limits } from "../../../core/limits.js";
import { RpcError } from "../../../core/rpc-error.js";
import type { JavaMethod, Method } from "../../../core/service.js";
import type { MethodCodec } from "./method-codec.js";

export class WrapperCoder {
  constructor(readonly_: Limits) {
    void readonly_;
  }

  codecOf(method: JavaMethod): MethodCodec {
    const refuse = (): never => {
      throw new RpcError("unimplemented", `${method.name} needs wrapper mode, which is not implemented yet`);
    };
    return { encodeRequest: refuse, decodeRequest: refuse, encodeResponse: refuse, decodeResponse: refuse };
  }
}

export function pickOverload(methods: readonly [Method, ...Method[]], _first: Buffer | undefined): Method {
  return methods[0];
}
