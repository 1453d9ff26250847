/** A call's request messages, from its exchange. */
import type { ReceiveBudget, Source } from "../../admission/receive-budget.js";
import { RpcError, toRpcError } from "../../core/rpc-error.js";
import type { Exchange } from "../rest/server/exchange/exchange.js";
import { HttpError } from "../rest/wire/http-error.js";
import { type Deframer, PREFIX_BYTES, withPrefix } from "../triple/wire/framing.js";
import { MessageReader } from "../triple/wire/message-reader.js";
import { type SizeLimit, tooLarge } from "../triple/wire/size-limit.js";
import { Base64Decoder } from "./base64-decoder.js";

/** The whole body of a call that has one request. Rejects with an RpcError if it is too large or too slow. */
export async function readWhole(exchange: Exchange, limit: SizeLimit, text: boolean): Promise<Buffer> {
  const bytes = limit.bytes + PREFIX_BYTES;
  const body = await exchange.readBody(text ? 2 * bytes : bytes).catch((error: unknown) => {
    if (!(error instanceof HttpError)) throw error;
    if (error.status === 413) throw tooLarge("the request", limit);
    throw new RpcError(error.status === 408 ? "deadline_exceeded" : "canceled", error.message);
  });
  if (!text) return body;
  const decoder = new Base64Decoder();
  const decoded = decoder.decode(body);
  decoder.end();
  return decoded;
}

/** Puts a message that came bare into an envelope, so that all requests are checked and inflated alike. */
export function enveloped(message: Buffer, encoding: string): Buffer {
  return withPrefix(encoding === "identity" ? 0 : 1, message);
}

/** The one message in `envelopes`, inflated. Rejects with an RpcError, as it does if `deframer` is cleared meanwhile. */
export async function onlyMessage(envelopes: Buffer, encoding: string, deframer: Deframer): Promise<Buffer> {
  deframer.encoding = encoding;
  deframer.push(envelopes);
  // As gRPC has it, another count of messages means that the caller has another method in mind.
  if (envelopes.length === 0) throw new RpcError("unimplemented", "expected one message, but the request had none");
  if (!deframer.ready) throw new RpcError("internal", "the request ended in the middle of a message");
  await deframer.inflate();
  const message = deframer.next();
  if (deframer.bufferedBytes > 0) throw new RpcError("unimplemented", "expected one message, but the request had more");
  return message;
}

interface StreamRules {
  readonly encoding: string;
  readonly text: boolean;
  readonly limit: SizeLimit;
  readonly receiveBudget: ReceiveBudget;
  /** Ends the call. */
  refuse(error: RpcError): void;
}

/** Reads a stream of requests no faster than they are asked for. Whoever ends the call must abort the reader. */
export function readStream(
  exchange: Exchange,
  { encoding, text, limit, receiveBudget, refuse }: StreamRules,
): MessageReader {
  const decoder = text ? new Base64Decoder() : undefined;
  const reader = new MessageReader(limit, {
    onBuffered(bytes, arriving) {
      if (bytes > 0) receiveBudget.hold(source, bytes, arriving);
      else receiveBudget.release(source);
    },
  });
  const guarded = (step: () => void): void => {
    try {
      step();
    } catch (error) {
      refuse(toRpcError(error, "internal"));
    }
  };
  const source: Source = {
    ...exchange.readChunks(
      (chunk) => guarded(() => reader.push(decoder?.decode(chunk) ?? chunk)),
      () =>
        guarded(() => {
          decoder?.end();
          reader.end();
        }),
    ),
    refuse,
  };
  reader.attach(source.stream, encoding);
  return reader;
}
