/** `JSON.stringify` and `JSON.parse` over a bare socket. It checks no types, and has no timeouts and no signals. */
import { deepStrictEqual } from "node:assert";
import type { Caller } from "../../framework/load.js";
import { freshTrace, invoicePage, PLAIN, type QUERY } from "../../invoices.js";
import { connectFrames, HEADER, serveFrames } from "../bare-frames.js";

const page = invoicePage(PLAIN);

function frameOf(message: unknown): Buffer {
  const text = JSON.stringify(message);
  const frame = Buffer.allocUnsafe(HEADER + Buffer.byteLength(text));
  frame.write(text, HEADER);
  return frame;
}

const messageOf = (frame: Buffer): unknown => JSON.parse(frame.toString("utf8", HEADER));

export function serve(): Promise<number> {
  return serveFrames((request) => {
    messageOf(request);
    return frameOf(page);
  });
}

export async function connect(port: number, query: typeof QUERY): Promise<Caller> {
  const exchange = await connectFrames(port, messageOf);
  return {
    call: () => exchange(frameOf({ method: "list", args: [query], attachments: freshTrace() })),
    check: (reply) => deepStrictEqual(reply, page),
  };
}
