// Generated from proto/org/apache/dubbo/metadata/metadata_service_v2.proto by "npm run generate". Do not edit.

import type { CallOptions, Context, Service } from "../../../../../../codegen-v1.js";
import { defineProtoService } from "../../../../../../codegen-v1.js";
import type { MetadataInfoV2, MetadataInfoV2Schema, MetadataRequest, MetadataRequestSchema } from "./metadata_service_v2_pb.js";
import { MetadataServiceV2 as MetadataServiceV2$1 } from "./metadata_service_v2_pb.js";
import type { MessageInitShape } from "@bufbuild/protobuf";

/** Each instance serves this with its application's name as the group, and the version 2.0.0. */
export interface MetadataServiceV2Client {
  getMetadataInfo(request: MessageInitShape<typeof MetadataRequestSchema>, options?: CallOptions): Promise<MetadataInfoV2>;
}

/** Each instance serves this with its application's name as the group, and the version 2.0.0. */
export interface MetadataServiceV2Server {
  getMetadataInfo(request: MetadataRequest, context: Context): Promise<MessageInitShape<typeof MetadataInfoV2Schema>> | MessageInitShape<typeof MetadataInfoV2Schema>;
}

/** Each instance serves this with its application's name as the group, and the version 2.0.0. */
export const MetadataServiceV2: Service<MetadataServiceV2Client, MetadataServiceV2Server> = /*@__PURE__*/
  defineProtoService(MetadataServiceV2$1, { javaInterface: "org.apache.dubbo.metadata.MetadataServiceV2" });
