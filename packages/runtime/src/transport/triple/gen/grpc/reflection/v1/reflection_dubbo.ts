// Generated from proto/grpc/reflection/v1/reflection.proto by "npm run generate". Do not edit.

import type { CallOptions, Context, Service } from "../../../../../../codegen-v1.js";
import { defineProtoService } from "../../../../../../codegen-v1.js";
import type { ServerReflectionRequest, ServerReflectionRequestSchema, ServerReflectionResponse, ServerReflectionResponseSchema } from "./reflection_pb.js";
import { ServerReflection as ServerReflection$1 } from "./reflection_pb.js";
import type { MessageInitShape } from "@bufbuild/protobuf";

export interface ServerReflectionClient {
  /** Answers each request with one response, in order. */
  serverReflectionInfo(requests: AsyncIterable<MessageInitShape<typeof ServerReflectionRequestSchema>>, options?: CallOptions): AsyncIterable<ServerReflectionResponse>;
}

export interface ServerReflectionServer {
  /** Answers each request with one response, in order. */
  serverReflectionInfo(requests: AsyncIterable<ServerReflectionRequest>, context: Context): AsyncIterable<MessageInitShape<typeof ServerReflectionResponseSchema>>;
}

export const ServerReflection: Service<ServerReflectionClient, ServerReflectionServer> = /*@__PURE__*/
  defineProtoService(ServerReflection$1, { javaInterface: "io.grpc.reflection.v1.ServerReflection" });
