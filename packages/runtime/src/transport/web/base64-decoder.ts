import { RpcError } from "../../core/rpc-error.js";

/** Decodes base64 that arrives in pieces. A sender may pad whenever it flushes, so padding ends nothing. */
export class Base64Decoder {
  #rest = "";

  /** Throws an RpcError for what is not base64. */
  decode(chunk: Buffer): Buffer {
    const text = this.#rest + chunk.toString("latin1").replace(/[\r\n]/g, "");
    const whole = text.length - (text.length % 4);
    this.#rest = text.slice(whole);
    const bytes = Buffer.allocUnsafe((whole / 4) * 3);
    let length = 0;
    for (let start = 0; start < whole; ) {
      const padding = text.indexOf("=", start);
      const end = padding < 0 || padding >= whole ? whole : padding - (padding % 4) + 4;
      const run = text.slice(start, end);
      if (/[^A-Za-z\d+/]/.test(run.replace(/==?$/, ""))) throw malformed();
      length += bytes.write(run, length, "base64");
      start = end;
    }
    return bytes.subarray(0, length);
  }

  /** Throws an RpcError if the text ends in the middle of a group. */
  end(): void {
    if (this.#rest !== "") throw malformed();
  }
}

function malformed(): RpcError {
  return new RpcError("invalid_argument", "the body of application/grpc-web-text is not base64");
}
