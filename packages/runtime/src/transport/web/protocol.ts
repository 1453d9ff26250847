import type { OutgoingHttpHeaders } from "node:http";
import type { RpcError } from "../../core/rpc-error.js";

/** What one request's protocol spells in its own way. */
export interface WebProtocol {
  /** Such as `proto` or `json`. */
  readonly codecName: string;
  /** The response's. */
  readonly contentType: string;
  /** Names the compression of messages, in a request and in a response. */
  readonly encodingHeader: string;
  /** Lists those that the caller reads. */
  readonly acceptHeader: string;
  /** Throws an RpcError if the header is malformed. */
  timeoutMs(): number | undefined;
}

/** A protocol whose bodies are messages in gRPC's envelopes, with the outcome in the last. */
export interface EnvelopeProtocol extends WebProtocol {
  readonly textRequests: boolean;
  readonly textResponses: boolean;
  lastEnvelope(error: RpcError | undefined, trailers: OutgoingHttpHeaders): Buffer;
}

/** Request headers that clients of these protocols add by themselves. CORS admits them, and they are no attachments. */
export const PROTOCOL_HEADERS: readonly string[] = [
  ...["x-grpc-web", "grpc-timeout", "grpc-encoding", "grpc-accept-encoding", "content-encoding"],
  ...["connect-protocol-version", "connect-timeout-ms", "connect-content-encoding", "connect-accept-encoding"],
  ...["tri-protocol-version", "tri-service-timeout", "tri-service-group", "tri-service-version"],
  ...["triple-protocol-version", "triple-timeout-ms"],
];
