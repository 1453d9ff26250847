import { CallContext } from "../../../call/call-context.js";
import { JsonError } from "../../../codecs/json/json-error.js";
import type { HttpContext } from "../../../core/http-route.js";
import { NO_OPTIONS, type Result } from "../../../core/invoker.js";
import type { Limits } from "../../../core/limits.js";
import { messageOf, RpcError } from "../../../core/rpc-error.js";
import { streamsRequests, streamsResponses } from "../../../core/service.js";
import { writeAttachments } from "../../triple/wire/attachments.js";
import { attachmentsOf } from "../wire/attachment-headers.js";
import { HttpError, RETRY_PUSHBACK } from "../wire/http-error.js";
import { loadCodec } from "../wire/load-codec.js";
import { type DocumentCodec, EVENTS, essenceOf, formatOf, JSON_TYPE } from "../wire/media-type.js";
import { signatureOf } from "../wire/routes.js";
import { Input } from "./binding/input.js";
import type { Exchange } from "./exchange/exchange.js";
import { negotiate } from "./negotiate.js";
import { ResultEncoder, sendEvents } from "./reply.js";
import type { Request } from "./request.js";
import type { Response } from "./response.js";
import type { Mapping, Match } from "./routing/route-table.js";

const NO_TYPES: readonly string[] = [];

/** One request, from its arguments to its reply. */
export class HttpCall {
  readonly #exchange: Exchange;
  readonly #request: Request;
  readonly #response: Response;
  readonly #timeoutMs: number | undefined;

  constructor(exchange: Exchange, request: Request, response: Response, timeoutMs: number | undefined) {
    this.#exchange = exchange;
    this.#request = request;
    this.#response = response;
    this.#timeoutMs = timeoutMs;
  }

  /** Calls the method and sends its result. The body must have been read. Throws whatever is to be answered instead. */
  async run(matches: readonly Match[], limits: Limits, formatName: string): Promise<void> {
    const exchange = this.#exchange;
    const request = this.#request;
    const response = this.#response;
    const loading = request.body.length > 0 ? loadCodec(formatOf(request.mediaType)) : undefined;
    const [mapping, args] = bind(matches, request, loading && (await loading), limits);
    if (exchange.closed) return;
    const { exported, method, route, binder } = mapping;
    if (route.status !== undefined) response.status = route.status;
    const context = new HttpCallContext(exchange, { request, response }, this.#timeoutMs);
    exchange.onAbort = () => context.abort(new RpcError("canceled", "the caller has gone"));
    try {
      const result = await exported.invoker.invoke({
        service: exported.service,
        method,
        args: streamsRequests(method) ? [streamOf(args[0])] : args,
        attachments: context.received,
        options: NO_OPTIONS,
        context,
      });
      this.#addAttachments(result);
      if (result.exception !== undefined) throw this.#final(result.exception);
      const streamsOut = streamsResponses(method);
      const chosen =
        response.headers["content-type"]?.toString() ??
        negotiate(request, route.produces ?? NO_TYPES, binder.resultKind, formatName);
      const type = streamsOut && essenceOf(chosen) === EVENTS && binder.resultKind !== "string" ? JSON_TYPE : chosen;
      const writing = loadCodec(formatOf(essenceOf(type)));
      const encoder = new ResultEncoder(binder, type, writing && (await writing));
      if (streamsOut) {
        await sendEvents(exchange, result.value as AsyncIterable<unknown>, encoder, () => {
          this.#addAttachments(result);
          return response;
        }).catch((error: unknown) => {
          throw context.signal.aborted ? error : this.#final(error);
        });
      } else {
        this.#send(result.value, encoder, limits);
      }
    } finally {
      context.end();
    }
  }

  #send(value: unknown, encoder: ResultEncoder, { payloadBytes }: Limits): void {
    const { status, headers, redirected } = this.#response;
    if (redirected || status === 204 || (status !== 200 && (value === null || value === undefined))) {
      this.#exchange.send(status, headers);
      return;
    }
    const body = encoder.encode(value);
    if (body.length > payloadBytes) throw new Error(`the result is larger than limits.payloadBytes (${payloadBytes})`);
    headers["content-type"] = encoder.contentType;
    if (headers["content-type"] !== JSON_TYPE) headers["x-content-type-options"] = "nosniff";
    this.#exchange.send(status, headers, body);
  }

  /** Clients retry a 504, but a handler's own `deadline_exceeded` asks for no retry, as over Triple. */
  #final(exception: unknown): unknown {
    if (exception instanceof RpcError && exception.code === "deadline_exceeded") {
      this.#response.headers[RETRY_PUSHBACK] = "-1";
    }
    return exception;
  }

  #addAttachments({ attachments }: Result): void {
    for (const _key in attachments) {
      try {
        writeAttachments(attachments, this.#response.headers);
      } catch (cause) {
        // Its own code would blame the caller.
        throw new Error(`cannot send the response's attachments: ${messageOf(cause)}`, { cause });
      }
      return;
    }
  }
}

class HttpCallContext extends CallContext {
  readonly http: HttpContext;

  constructor(exchange: Exchange, http: HttpContext, timeoutMs: number | undefined) {
    super(attachmentsOf(exchange.headers), exchange.peer, timeoutMs);
    this.http = http;
  }
}

/** How long the caller waits, if it says so. */
export function timeoutOf({ headers }: Exchange): number | undefined {
  const timeoutMs = Number(headers["tri-service-timeout"]);
  return timeoutMs > 0 ? timeoutMs : undefined;
}

/** Chooses among overloads, and reads the arguments. */
function bind(
  matches: readonly Match[],
  request: Request,
  codec: DocumentCodec | undefined,
  limits: Limits,
): [Mapping, unknown[]] {
  let candidates = matches.map((match) => ({
    mapping: match.value,
    input: new Input(request, match, codec, limits),
  }));
  if (candidates.length > 1) {
    const fits = candidates.map(({ mapping, input }) => mapping.binder.fit(input));
    const best = Math.max(...fits);
    // If none fits, the first one's complaint is the most useful answer.
    candidates = candidates.filter((_candidate, index) => (best < 0 ? index === 0 : fits[index] === best));
  }
  const [chosen, rival] = candidates;
  if (chosen === undefined || (rival !== undefined && rival.mapping.method !== chosen.mapping.method)) {
    const names = candidates.map(({ mapping: { method } }) => `${method.name}~${signatureOf(method)}`);
    throw new HttpError(400, `The request fits several methods; name one of ${names.join(", ")}`);
  }
  try {
    return [chosen.mapping, chosen.mapping.binder.bind(chosen.input)];
  } catch (error) {
    throw error instanceof JsonError ? new HttpError(400, `Bad argument: ${error.message}`) : error;
  }
}

/** A body carries one message of a stream of requests. */
async function* streamOf(message: unknown): AsyncGenerator<unknown> {
  yield message;
}
