import type { OutgoingHttpHeaders } from "node:http";
import { parseJson } from "../../../codecs/json/parse-json.js";
import { isUint8Array } from "../../../v8/realms.js";
import { type DocumentCodec, EVENTS, essenceOf, formatOf, JSON_TYPE } from "../wire/media-type.js";
import type { Binder } from "./binding/binder.js";
import type { Exchange } from "./exchange/exchange.js";

/** Tells nginx to pass a stream on as it comes. */
export const UNBUFFERED = { "x-accel-buffering": "no" } as const;

/** Writes a method's results in one content type. */
export class ResultEncoder {
  readonly #binder: Binder;
  readonly #contentType: string;
  readonly #codec: DocumentCodec | undefined;

  /** `codec` is what `loadCodec` gives for the content type. */
  constructor(binder: Binder, contentType: string, codec: DocumentCodec | undefined) {
    this.#binder = binder;
    this.#contentType = contentType;
    this.#codec = codec;
  }

  /** The header. Text is always sent in UTF-8. */
  get contentType(): string {
    const type = this.#contentType;
    if (type === JSON_TYPE || this.#binder.resultKind === "bytes") return type;
    return type.startsWith("text/") || /charset/i.test(type) ? `${essenceOf(type)}; charset=utf-8` : type;
  }

  /** As in Java, bytes are sent as they are, whatever the content type. */
  encode(result: unknown): string | Uint8Array {
    const binder = this.#binder;
    if (isUint8Array(result)) return result;
    if (this.#contentType === JSON_TYPE) return binder.toJson(result);
    const format = formatOf(essenceOf(this.#contentType));
    const json = binder.toJson(result);
    if (format === "json") return json;
    // The writer has bounded the depth already.
    const parsed = (): unknown => parseJson(json, Number.POSITIVE_INFINITY);
    if (this.#codec !== undefined) return this.#codec.format(parsed(), binder.resultShape, binder.resultName);
    return json === "null" ? "" : json.startsWith('"') ? (parsed() as string) : json;
  }
}

/**
 * Sends a stream as server-sent events, no faster than the caller reads them. `begin` gives the status and
 * the headers once the first message is there, so a stream that fails at once still gets its own status.
 */
export async function sendEvents(
  exchange: Exchange,
  messages: AsyncIterable<unknown>,
  encoder: ResultEncoder,
  begin: () => { status: number; headers: OutgoingHttpHeaders },
): Promise<void> {
  const start = (): void => {
    if (exchange.started) return;
    const { status, headers } = begin();
    exchange.start(status, { "cache-control": "no-cache", ...UNBUFFERED, ...headers, "content-type": EVENTS });
  };
  let sent = 0;
  for await (const message of messages) {
    const event = formatEvent(Buffer.from(encoder.encode(message)).toString());
    start();
    if (exchange.method === "HEAD") break;
    await exchange.write(event);
    if (exchange.closed) return;
    // A source and a reader that are both always ready would otherwise starve every other caller.
    if (++sent % 256 === 0) await new Promise(setImmediate);
  }
  start();
  exchange.end();
}

export function formatEvent(data: string): string {
  return `data:${data.replace(/\r\n?|\n/g, "\ndata:")}\n\n`;
}
