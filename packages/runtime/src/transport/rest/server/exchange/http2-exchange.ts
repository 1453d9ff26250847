import type { IncomingHttpHeaders, OutgoingHttpHeaders } from "node:http";
import type { Peer } from "../../../../core/invoker.js";
import { ErrorCode } from "../../../http2/frame.js";
import type { IncomingHeaders, OutgoingHeaders } from "../../../http2/headers.js";
import { HeaderList } from "../../../http2/hpack/encoder.js";
import type { Http2Stream } from "../../../http2/stream.js";
import { Exchange, type ExchangeRules } from "./exchange.js";
import { Http2Body } from "./http2-body.js";

const BODILESS = [204, 205, 304];
const OK = new HeaderList({ ":status": "200" });

export class Http2Exchange extends Exchange {
  readonly method: string;
  readonly url: string;
  readonly headers: IncomingHttpHeaders;
  readonly peer: Peer;
  protected readonly input: Http2Body;
  protected readonly output: Http2Body;
  readonly #stream: Http2Stream;

  constructor(stream: Http2Stream, headers: IncomingHeaders, rules: ExchangeRules) {
    super(rules);
    const { socket } = stream.connection;
    this.method = headers[":method"] ?? "GET";
    this.url = headers[":path"] ?? "/";
    // A handler may change them, and other streams share the original.
    this.headers = Object.assign(Object.create(null), headers);
    this.peer = { host: socket.remoteAddress ?? "", port: socket.remotePort ?? 0, protocol: "http" };
    this.#stream = stream;
    this.input = new Http2Body(stream).on("close", () => this.close());
    this.output = this.input;
    this.sharedConnection = stream.connection;
  }

  /** A stream stays open until its peer has ended it too. */
  protected get flushed(): boolean {
    return this.#stream.closed;
  }

  protected writeHead(status: number, headers: OutgoingHttpHeaders): void {
    // In one object with the others, the status would come after a name that is a number.
    const first = status === 200 ? OK : new HeaderList({ ":status": String(status) });
    const head: OutgoingHeaders = { date: new Date().toUTCString() };
    for (const [name, value] of Object.entries(headers)) head[name.toLowerCase()] = value;
    if (this.method === "HEAD" || BODILESS.includes(status)) this.#stream.endWithHeaders(first, head);
    else this.#stream.sendHeaders(first, head);
    this.input.resume();
  }

  /** Through `output`, the end would follow a tick later, in a write of its own. */
  protected override finish(body: Uint8Array): void {
    this.#stream.end(body);
    this.end();
  }

  destroy(): void {
    this.#stream.reset(ErrorCode.CANCEL);
  }
}
