// Generated from proto/org/apache/dubbo/triple/wrapper.proto by "npm run generate". Do not edit.

import type { GenFile, GenMessage } from "@bufbuild/protobuf/codegenv2";
import { fileDesc, messageDesc } from "@bufbuild/protobuf/codegenv2";
import type { Message } from "@bufbuild/protobuf";

export const file_org_apache_dubbo_triple_wrapper: GenFile = /*@__PURE__*/
  fileDesc("CiVvcmcvYXBhY2hlL2R1YmJvL3RyaXBsZS93cmFwcGVyLnByb3RvEhdvcmcuYXBhY2hlLmR1YmJvLnRyaXBsZSJPChRUcmlwbGVSZXF1ZXN0V3JhcHBlchIWCg5zZXJpYWxpemVfdHlwZRgBIAEoCRIMCgRhcmdzGAIgAygMEhEKCWFyZ190eXBlcxgDIAMoCSJLChVUcmlwbGVSZXNwb25zZVdyYXBwZXISFgoOc2VyaWFsaXplX3R5cGUYASABKAkSDAoEZGF0YRgCIAEoDBIMCgR0eXBlGAMgASgJYgZwcm90bzM");

/** Carries the arguments of a plain Java method over Triple. */
export type TripleRequestWrapper = Message<"org.apache.dubbo.triple.TripleRequestWrapper"> & {
  /** Hessian 2 is spelled "hessian4" here. */
  serializeType: string;
  args: Uint8Array[];
  /** As Class.getName spells them. */
  argTypes: string[];
};

export const TripleRequestWrapperSchema: GenMessage<TripleRequestWrapper> = /*@__PURE__*/
  messageDesc(file_org_apache_dubbo_triple_wrapper, 0);

/** Carries a result, one message of a stream, or the exception of a unary call. */
export type TripleResponseWrapper = Message<"org.apache.dubbo.triple.TripleResponseWrapper"> & {
  serializeType: string;
  data: Uint8Array;
  /** The declared class of the data. */
  type: string;
};

export const TripleResponseWrapperSchema: GenMessage<TripleResponseWrapper> = /*@__PURE__*/
  messageDesc(file_org_apache_dubbo_triple_wrapper, 1);
