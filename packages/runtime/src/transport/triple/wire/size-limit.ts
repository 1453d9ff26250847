import type { Limits } from "../../../core/limits.js";
import { RpcError } from "../../../core/rpc-error.js";

/** The largest message in one direction, and the option that says so. */
export interface SizeLimit {
  readonly bytes: number;
  readonly option: keyof Limits;
}

export interface SizeLimits {
  readonly send: SizeLimit;
  readonly receive: SizeLimit;
}

export function sizeLimits(limits: Limits): SizeLimits {
  const of = (option: "sendMessageBytes" | "receiveMessageBytes"): SizeLimit => {
    const bytes = limits[option];
    return bytes === undefined ? { bytes: limits.payloadBytes, option: "payloadBytes" } : { bytes, option };
  };
  return { send: of("sendMessageBytes"), receive: of("receiveMessageBytes") };
}

export function tooLarge(subject: string, { bytes, option }: SizeLimit): RpcError {
  return new RpcError("resource_exhausted", `${subject} exceeds limits.${option} (${bytes})`);
}
