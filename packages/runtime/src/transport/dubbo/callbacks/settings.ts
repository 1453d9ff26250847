/** What both ends of an argument callback agree on, as in Dubbo's CallbackServiceCodec. */
import type { Logger } from "../../../core/logger.js";
import { RpcError } from "../../../core/rpc-error.js";
import type { Service } from "../../../core/service.js";
import { integerOr } from "../../../core/url-params.js";
import type { Callback } from "../../../descriptors/callback.js";

/** An argument travels as null, and the id of its object in this attachment. */
export const idKey = (index: number): string => `sys_callback_arg-${index}`;
/** The attachment that says which object a provider is calling. */
export const INSTANCE_KEY = "callback.service.instid";
/** An end that has this many times the payload limit to send is not being read. */
export const UNSENT_PAYLOADS = 8;

export type Setting = (key: string) => string | undefined;

/** Throws if a connection has as many objects of an interface as the setting `callbacks` allows. */
export function checkRoom(listener: Service, count: number, setting: Setting): void {
  const limit = integerOr(setting("callbacks"), 1);
  if (count < limit) return;
  const message = `this connection has ${count} callbacks of ${listener.name}, and maxCallbacks (Dubbo's callbacks) is ${limit}`;
  throw new RpcError("resource_exhausted", message);
}

export function releasedError(): RpcError {
  return new RpcError("canceled", "the consumer has released the callback");
}

export function closedError(): RpcError {
  return new RpcError("unavailable", "the callback's connection has closed");
}

export function tellReleased(object: Callback<object>, reason: RpcError, logger: Logger): void {
  Promise.resolve()
    .then(() => object.$released?.(reason))
    .catch((err: unknown) => logger.warn({ err }, "a callback's $released threw"));
}
