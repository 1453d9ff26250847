import type { IncomingHttpHeaders, IncomingMessage, OutgoingHttpHeaders, ServerResponse } from "node:http";
import type { Peer } from "../../../../core/invoker.js";
import { isUint8Array } from "../../../../v8/realms.js";
import { Exchange, type ExchangeRules, NO_BODY } from "./exchange.js";
import type { Outbox } from "./outbox.js";

export class Http1Exchange extends Exchange {
  readonly method: string;
  readonly url: string;
  readonly headers: IncomingHttpHeaders;
  readonly peer: Peer;
  protected readonly input: IncomingMessage;
  protected readonly output: ServerResponse;
  readonly #outbox: Outbox | undefined;

  /** Without an outbox, as in another server whose middleware may be watching, a reply ends at once. */
  constructor(request: IncomingMessage, response: ServerResponse, rules: ExchangeRules, outbox?: Outbox) {
    super(rules);
    this.#outbox = outbox;
    const { socket } = request;
    this.method = request.method ?? "GET";
    this.url = request.url ?? "/";
    this.headers = request.headers;
    this.peer = { host: socket.remoteAddress ?? "", port: socket.remotePort ?? 0, protocol: "http" };
    this.input = request;
    this.output = response;
  }

  override readBody(limit?: number): Promise<Buffer> {
    return this.input.readableEnded ? restoreBody(this.input) : super.readBody(limit);
  }

  /** Makes this the connection's last exchange, unless the reply has begun. */
  endConnection(): void {
    this.output.shouldKeepAlive = false;
  }

  override flushHead(): void {
    // `flushHeaders` would send them in UTF-8, where they must be Latin-1.
    if (!this.closed) this.output.write(NO_BODY);
  }

  override expire(): void {
    this.endConnection();
    super.expire();
  }

  protected override finish(body: Uint8Array): void {
    if (this.#outbox === undefined) this.end(body);
    else this.#outbox.add(() => this.end(body));
  }

  protected get flushed(): boolean {
    return this.output.writableFinished;
  }

  protected writeHead(status: number, headers: OutgoingHttpHeaders): void {
    this.output.writeHead(status, headers);
  }

  destroy(): void {
    this.input.socket.destroy();
  }
}

/** In a host such as Express, a body parser may have run first and left its result in `body`. */
async function restoreBody({ body, headers }: IncomingMessage & { body?: unknown }): Promise<Buffer> {
  if (body === undefined) return NO_BODY;
  if (typeof body === "string" || isUint8Array(body)) return Buffer.from(body);
  const text = JSON.stringify(body, (_key, value: unknown) => {
    if (!Number.isInteger(value) || Number.isSafeInteger(value)) return value;
    throw new Error("a body parser has rounded a number in the request: mount the Dubbo routes before it");
  });
  if (!headers["content-type"]?.includes("urlencoded")) return Buffer.from(text);
  const pairs = Object.entries(body as object).flatMap(([name, values]) =>
    [values].flat().map((value): [string, string] => [name, typeof value === "string" ? value : JSON.stringify(value)]),
  );
  return Buffer.from(new URLSearchParams(pairs).toString());
}
