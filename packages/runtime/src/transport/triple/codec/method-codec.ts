import type { ExportedService } from "../../../core/service-table.js";

export interface InPlaceDecoder {
  /** `bytes` holds other messages too, and never changes. */
  decodeWithin(bytes: Buffer, start: number, end: number): unknown;
}

/** Turns one method's values into gRPC messages and back. An encoded message lasts until the next is encoded. */
export interface MethodCodec {
  /** For a stream of requests, `args` holds one message. */
  encodeRequest(args: readonly unknown[]): Uint8Array;
  /** Loads what reads this request, or else any request. Undefined if there is nothing to wait for. */
  load?(request: Buffer | undefined): Promise<unknown> | undefined;
  decodeRequest(message: Buffer): unknown[];
  encodeResponse(value: unknown): Uint8Array;
  decodeResponse(message: Buffer): unknown;
  /** Present where the messages of a stream can be read faster where they lie. */
  readonly inPlace?: { readonly requests: InPlaceDecoder; readonly responses: InPlaceDecoder };
  /** Present where an exception travels as the response, with its class and fields. */
  readonly exceptions?: {
    encode(exception: Error, exported: ExportedService): Uint8Array;
    decode(message: Buffer): Error;
  };
}
