import type { OutgoingHttpHeaders } from "node:http";
import { constants, type IncomingHttpHeaders, type ServerHttp2Stream } from "node:http2";
import type { Peer } from "../../../../core/invoker.js";
import { Exchange, type ExchangeRules, NO_BODY } from "./exchange.js";

export class Http2Exchange extends Exchange {
  readonly method: string;
  readonly url: string;
  readonly headers: IncomingHttpHeaders;
  readonly peer: Peer;
  protected readonly input: ServerHttp2Stream;
  protected readonly output: ServerHttp2Stream;

  constructor(stream: ServerHttp2Stream, headers: IncomingHttpHeaders, rules: ExchangeRules) {
    super(rules);
    const socket = stream.session?.socket;
    this.method = headers[":method"] ?? "GET";
    this.url = headers[":path"] ?? "/";
    this.headers = headers;
    this.peer = { host: socket?.remoteAddress ?? "", port: socket?.remotePort ?? 0, protocol: "http" };
    this.input = stream;
    this.output = stream;
    this.sharedConnection = stream.session;
    // A reset is also reported as `close`, which is all that matters here.
    stream.on("error", () => {});
  }

  override async readBody(): Promise<Buffer> {
    // An empty body may have ended while the routes were being built, and Node.js tells of that only once.
    const body = this.input.readableEnded ? NO_BODY : await super.readBody();
    // Node.js ends the readable side of a stream that was reset, as if its body were whole.
    if (this.input.aborted) this.close();
    return body;
  }

  /** A stream stays open until its peer has ended it too. */
  protected get flushed(): boolean {
    return false;
  }

  protected writeHead(status: number, headers: OutgoingHttpHeaders): void {
    if (this.output.closed || this.output.destroyed) this.close();
    else this.output.respond({ ...headers, ":status": status });
    this.input.resume();
  }

  destroy(): void {
    this.output.close(constants.NGHTTP2_CANCEL);
    this.output.destroy();
  }
}
