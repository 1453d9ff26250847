// Generated from proto/org/apache/dubbo/metadata/metadata_service_v2.proto by "npm run generate". Do not edit.

import type { GenFile, GenMessage, GenService } from "@bufbuild/protobuf/codegenv2";
import { fileDesc, messageDesc, serviceDesc } from "@bufbuild/protobuf/codegenv2";
import type { Message } from "@bufbuild/protobuf";

export const file_org_apache_dubbo_metadata_metadata_service_v2: GenFile = /*@__PURE__*/
  fileDesc("CjNvcmcvYXBhY2hlL2R1YmJvL21ldGFkYXRhL21ldGFkYXRhX3NlcnZpY2VfdjIucHJvdG8SGW9yZy5hcGFjaGUuZHViYm8ubWV0YWRhdGEiIwoPTWV0YWRhdGFSZXF1ZXN0EhAKCHJldmlzaW9uGAEgASgJItQBCg5NZXRhZGF0YUluZm9WMhILCgNhcHAYASABKAkSDwoHdmVyc2lvbhgCIAEoCRJJCghzZXJ2aWNlcxgDIAMoCzI3Lm9yZy5hcGFjaGUuZHViYm8ubWV0YWRhdGEuTWV0YWRhdGFJbmZvVjIuU2VydmljZXNFbnRyeRpZCg1TZXJ2aWNlc0VudHJ5EgsKA2tleRgBIAEoCRI3CgV2YWx1ZRgCIAEoCzIoLm9yZy5hcGFjaGUuZHViYm8ubWV0YWRhdGEuU2VydmljZUluZm9WMjoCOAEi4AEKDVNlcnZpY2VJbmZvVjISDAoEbmFtZRgBIAEoCRINCgVncm91cBgCIAEoCRIPCgd2ZXJzaW9uGAMgASgJEhAKCHByb3RvY29sGAQgASgJEgwKBHBvcnQYBSABKAUSDAoEcGF0aBgGIAEoCRJECgZwYXJhbXMYByADKAsyNC5vcmcuYXBhY2hlLmR1YmJvLm1ldGFkYXRhLlNlcnZpY2VJbmZvVjIuUGFyYW1zRW50cnkaLQoLUGFyYW1zRW50cnkSCwoDa2V5GAEgASgJEg0KBXZhbHVlGAIgASgJOgI4ATJ9ChFNZXRhZGF0YVNlcnZpY2VWMhJoCg9HZXRNZXRhZGF0YUluZm8SKi5vcmcuYXBhY2hlLmR1YmJvLm1ldGFkYXRhLk1ldGFkYXRhUmVxdWVzdBopLm9yZy5hcGFjaGUuZHViYm8ubWV0YWRhdGEuTWV0YWRhdGFJbmZvVjJiBnByb3RvMw");

export type MetadataRequest = Message<"org.apache.dubbo.metadata.MetadataRequest"> & {
  revision: string;
};

export const MetadataRequestSchema: GenMessage<MetadataRequest> = /*@__PURE__*/
  messageDesc(file_org_apache_dubbo_metadata_metadata_service_v2, 0);

export type MetadataInfoV2 = Message<"org.apache.dubbo.metadata.MetadataInfoV2"> & {
  app: string;
  /** The revision. */
  version: string;
  /** By `[group/]interface[:version]:protocol`. */
  services: { [key: string]: ServiceInfoV2 };
};

export const MetadataInfoV2Schema: GenMessage<MetadataInfoV2> = /*@__PURE__*/
  messageDesc(file_org_apache_dubbo_metadata_metadata_service_v2, 1);

export type ServiceInfoV2 = Message<"org.apache.dubbo.metadata.ServiceInfoV2"> & {
  name: string;
  group: string;
  version: string;
  protocol: string;
  port: number;
  path: string;
  params: { [key: string]: string };
};

export const ServiceInfoV2Schema: GenMessage<ServiceInfoV2> = /*@__PURE__*/
  messageDesc(file_org_apache_dubbo_metadata_metadata_service_v2, 2);

export const MetadataServiceV2: GenService<{
  getMetadataInfo: {
    methodKind: "unary";
    input: typeof MetadataRequestSchema;
    output: typeof MetadataInfoV2Schema;
  },
}> = /*@__PURE__*/
  serviceDesc(file_org_apache_dubbo_metadata_metadata_service_v2, 0);
