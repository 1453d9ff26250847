import type { Logger } from "../../core/logger.js";
import { messageOf } from "../../core/rpc-error.js";
import type { Exchange } from "./exchange/exchange.js";
import { HttpError, statusOf } from "./http-error.js";
import { JSON_TYPE } from "./media/media-type.js";
import type { HttpServerOptions } from "./options.js";
import { formatEvent } from "./reply.js";
import type { Response } from "./response.js";

/** Answers a request that failed, with Dubbo's `{ status, message }` unless the user maps the error. */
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
  // As in Java, a stream that fails ends with an ordinary event, which only this very body marks as a failure.
  if (exchange.started) exchange.end(formatEvent(body));
  else exchange.send(response.status, { ...response.headers, "content-type": JSON_TYPE }, body);
}

function mapped(
  response: Response,
  error: unknown,
  { mapError }: HttpServerOptions,
  inStream: boolean,
): string | undefined {
  const reply = error instanceof Error && !(error instanceof HttpError) ? mapError?.(error) : undefined;
  if (reply === undefined) return undefined;
  response.status = reply.status;
  for (const [name, value] of Object.entries(reply.headers ?? {})) response.setHeader(name, value);
  const body = (inStream ? undefined : reply.body) ?? { message: messageOf(error), status: String(reply.status) };
  return JSON.stringify(body, (_key, value: unknown) => (typeof value === "bigint" ? String(value) : value));
}

function usual(response: Response, error: unknown, { verbose }: HttpServerOptions): string {
  const status = statusOf(error);
  response.status = status;
  if (error instanceof HttpError) Object.assign(response.headers, error.headers);
  const message = status === 500 && !verbose ? "Internal Server Error" : messageOf(error);
  return JSON.stringify({ message, status: String(status) });
}
