export type { Attachments, CallOptions, Context, Invocation, Invoker, Peer, Result } from "./core/invoker.js";
export { JavaException } from "./core/java-exception.js";
export type { Logger } from "./core/logger.js";
export { RpcError, type RpcErrorCode } from "./core/rpc-error.js";
export type { Service } from "./core/service.js";
