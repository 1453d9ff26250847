import { type IncomingMessage, request as plainRequest } from "node:http";
import { type RequestOptions, request as secureRequest } from "node:https";
import type { ConnectionOptions } from "node:tls";
import type { Server } from "./registry-address.js";

export interface HttpRequest {
  readonly server: Server;
  /** Undefined for plain HTTP. */
  readonly tls?: ConnectionOptions | undefined;
  readonly path: string;
  readonly headers?: Readonly<Record<string, string>>;
  /** Makes it a POST. */
  readonly body?: string | undefined;
  /** For the whole exchange, the answer's body included. */
  readonly timeoutMs: number;
  readonly signal: AbortSignal;
  /** Lets the process exit while the request is open. */
  readonly background?: boolean;
}

/** Sends a request on a connection of its own, and gives the answer to `read`. Redirects are not followed. */
export async function exchange<T>(request: HttpRequest, read: (response: IncomingMessage) => Promise<T>): Promise<T> {
  const { server, tls, path, headers, body, timeoutMs, signal } = request;
  const method = body === undefined ? "GET" : "POST";
  const options = { ...tls, ...server, path, method, headers, agent: false, signal } as RequestOptions;
  const sent = (tls === undefined ? plainRequest : secureRequest)(options);
  let expired: Error | undefined;
  const timer = setTimeout(() => {
    expired = new Error(`no answer within ${timeoutMs} ms`);
    sent.destroy(expired);
  }, timeoutMs).unref();
  if (request.background) sent.on("socket", (socket) => socket.unref());
  try {
    return await read(
      await new Promise((resolve, reject) => sent.on("response", resolve).on("error", reject).end(body)),
    );
  } catch (error) {
    throw expired ?? error;
  } finally {
    clearTimeout(timer);
    sent.destroy();
  }
}

export async function readText(response: IncomingMessage, maxBytes: number): Promise<string> {
  const chunks: Buffer[] = [];
  let bytes = 0;
  for await (const chunk of response as AsyncIterable<Buffer>) {
    bytes += chunk.length;
    if (bytes > maxBytes) throw new Error(`the answer is longer than ${maxBytes} bytes`);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks).toString();
}

export function fetchText(request: HttpRequest, maxBytes: number): Promise<{ status: number; text: string }> {
  return exchange(request, async (response) => ({
    status: response.statusCode ?? 0,
    text: await readText(response, maxBytes),
  }));
}
