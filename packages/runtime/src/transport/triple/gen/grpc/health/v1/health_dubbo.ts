// Generated from proto/grpc/health/v1/health.proto by "npm run generate". Do not edit.

import type { CallOptions, Context, Service } from "../../../../../../codegen-v1.js";
import { defineProtoService } from "../../../../../../codegen-v1.js";
import type { HealthCheckRequest, HealthCheckRequestSchema, HealthCheckResponse, HealthCheckResponseSchema } from "./health_pb.js";
import { Health as Health$1 } from "./health_pb.js";
import type { MessageInitShape } from "@bufbuild/protobuf";

export interface HealthClient {
  check(request: MessageInitShape<typeof HealthCheckRequestSchema>, options?: CallOptions): Promise<HealthCheckResponse>;
  /** Sends the status at once, and again on each change. */
  watch(request: MessageInitShape<typeof HealthCheckRequestSchema>, options?: CallOptions): AsyncIterable<HealthCheckResponse>;
}

export interface HealthServer {
  check(request: HealthCheckRequest, context: Context): Promise<MessageInitShape<typeof HealthCheckResponseSchema>> | MessageInitShape<typeof HealthCheckResponseSchema>;
  /** Sends the status at once, and again on each change. */
  watch(request: HealthCheckRequest, context: Context): AsyncIterable<MessageInitShape<typeof HealthCheckResponseSchema>>;
}

export const Health: Service<HealthClient, HealthServer> = /*@__PURE__*/
  defineProtoService(Health$1, { javaInterface: "io.grpc.health.v1.Health" });
