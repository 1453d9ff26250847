import { STATUS_CODES } from "node:http";
import { cameFromCall, forCaller, isFailedCall, wasLogged } from "../../../call/failure-origin.js";
import type { Logger } from "../../../core/logger.js";
import { messageOf, RpcError } from "../../../core/rpc-error.js";
import { isError } from "../../../v8/realms.js";
import type { HttpServerOptions } from "../options.js";
import { HttpError, invitesRetry, RETRY_PUSHBACK, statusOf } from "../wire/http-error.js";
import { JSON_TYPE } from "../wire/media-type.js";
import type { Exchange } from "./exchange/exchange.js";
import { formatEvent } from "./reply.js";
import type { Response } from "./response.js";

/** A stack's frame, or a client's failure as we and Java word it, which a message of the user's may quote. */
const INNER_DETAIL = /\n[ \t]+at \S|\w failed(?: at \S{1,300}:\d|: no provider)|Failed to invoke (?:the|remote) method/;
const IP_ADDRESS = /\b\d{1,3}(?:\.\d{1,3}){3}\b/;

/**
 * Answers a request that failed, with Dubbo's `{ status, message }` unless the user maps the error.
 * What the reply may not tell goes to the log.
 */
export function sendFailure(
  exchange: Exchange,
  response: Response,
  error: unknown,
  options: HttpServerOptions,
  logger: Logger,
): void {
  let body: string;
  try {
    body = mapped(response, error, options, exchange.started) ?? usual(response, error, options);
  } catch (mappingError) {
    logger.error({ err: mappingError }, "mapError failed");
    body = usual(response, mappingError, options);
  }
  if ((response.status === 500 || tellsOfInnerCall(error)) && !wasLogged(error)) {
    logger.warn({ err: error, path: exchange.url.split("?", 1)[0] }, "an HTTP request failed");
  }
  const sent = forCaller(error);
  if (sent instanceof RpcError && !sent.retryable && invitesRetry(response.status)) {
    response.headers[RETRY_PUSHBACK] = "-1";
  }
  // As in Java, a stream that fails ends with an ordinary event, which only this very body marks as a failure.
  if (exchange.started) exchange.end(formatEvent(body));
  else exchange.send(response.status, { ...response.headers, "content-type": JSON_TYPE }, body);
}

function mapped(
  response: Response,
  error: unknown,
  { mapError, verbose }: HttpServerOptions,
  inStream: boolean,
): string | undefined {
  const reply = isError(error) && !(error instanceof HttpError) ? mapError?.(error) : undefined;
  if (reply === undefined) return undefined;
  response.status = reply.status;
  for (const [name, value] of Object.entries(reply.headers ?? {})) response.setHeader(name, value);
  const body = (inStream ? undefined : reply.body) ?? bodyOf(reply.status, error, verbose || !tellsOfInnerCall(error));
  return JSON.stringify(body, (_key, value: unknown) => (typeof value === "bigint" ? String(value) : value));
}

function usual(response: Response, error: unknown, { verbose }: HttpServerOptions): string {
  const status = statusOf(forCaller(error));
  response.status = status;
  if (error instanceof HttpError) Object.assign(response.headers, error.headers);
  return JSON.stringify(bodyOf(status, error, verbose || (status !== 500 && !tellsOfInnerCall(error))));
}

function bodyOf(status: number, error: unknown, told: boolean): { message: string; status: string } {
  return { message: told ? messageOf(error) : (STATUS_CODES[status] ?? "Error"), status: String(status) };
}

/** Whether the message could show a caller the addresses or the code behind this provider. */
export function tellsOfInnerCall(error: unknown): boolean {
  if (error instanceof HttpError) return false;
  const message = messageOf(error);
  return isFailedCall(error) || INNER_DETAIL.test(message) || (cameFromCall(error) && IP_ADDRESS.test(message));
}
