// Generated from proto/nacos/payload.proto by "npm run generate". Do not edit.

import type { CallOptions, Context, Service } from "../../../../codegen-v1.js";
import { defineProtoService } from "../../../../codegen-v1.js";
import type { Payload, PayloadSchema } from "./payload_pb.js";
import { BiRequestStream as BiRequestStream$1, Request as Request$1 } from "./payload_pb.js";
import type { MessageInitShape } from "@bufbuild/protobuf";

export interface RequestClient {
  request(request: MessageInitShape<typeof PayloadSchema>, options?: CallOptions): Promise<Payload>;
}

export interface RequestServer {
  request(request: Payload, context: Context): Promise<MessageInitShape<typeof PayloadSchema>> | MessageInitShape<typeof PayloadSchema>;
}

export const Request: Service<RequestClient, RequestServer> = /*@__PURE__*/
  defineProtoService(Request$1, { javaInterface: "Request" });

/** Carries the client's greeting, the server's own requests, and the answers to those. */
export interface BiRequestStreamClient {
  requestBiStream(requests: AsyncIterable<MessageInitShape<typeof PayloadSchema>>, options?: CallOptions): AsyncIterable<Payload>;
}

/** Carries the client's greeting, the server's own requests, and the answers to those. */
export interface BiRequestStreamServer {
  requestBiStream(requests: AsyncIterable<Payload>, context: Context): AsyncIterable<MessageInitShape<typeof PayloadSchema>>;
}

/** Carries the client's greeting, the server's own requests, and the answers to those. */
export const BiRequestStream: Service<BiRequestStreamClient, BiRequestStreamServer> = /*@__PURE__*/
  defineProtoService(BiRequestStream$1, { javaInterface: "BiRequestStream" });
