import type { IncomingHttpHeaders } from "node:http";
import { Busboy, type BusboyHeaders } from "@fastify/busboy";
import { messageOf } from "../../../core/rpc-error.js";
import { HttpError } from "./http-error.js";

/** A file in a multipart body. */
export interface Part {
  readonly name: string;
  readonly filename: string | null;
  readonly contentType: string;
  readonly bytes: Uint8Array;
}

export interface Multipart {
  readonly fields: URLSearchParams;
  readonly parts: readonly Part[];
}

/** Splits a body that is already in memory, and so within the payload limit. */
export function parseMultipart(body: Buffer, headers: IncomingHttpHeaders, maxParts: number): Promise<Multipart> {
  return new Promise((resolve, reject) => {
    const fail = (error: unknown): void =>
      reject(new HttpError(400, `The multipart body is malformed: ${messageOf(error)}`));
    const fields = new URLSearchParams();
    const parts: Part[] = [];
    try {
      const parser = new Busboy({
        headers: headers as BusboyHeaders,
        limits: { parts: maxParts, fieldSize: body.length },
      });
      parser.on("field", (name, value) => fields.append(name, value));
      parser.on("file", (name, stream, filename, _encoding, contentType) => {
        const chunks: Buffer[] = [];
        stream.on("data", (chunk: Buffer) => chunks.push(chunk));
        stream.on("error", fail);
        stream.on("end", () => {
          parts.push({ name, filename: filename ?? null, contentType, bytes: new Uint8Array(Buffer.concat(chunks)) });
        });
      });
      parser.on("partsLimit", () => reject(new HttpError(413, `The body has more than ${maxParts} parts`)));
      parser.on("error", fail);
      parser.on("finish", () => resolve({ fields, parts }));
      parser.end(body);
    } catch (error) {
      fail(error);
    }
  });
}
