// Generated from proto/nacos/payload.proto by "npm run generate". Do not edit.

import type { GenFile, GenMessage, GenService } from "@bufbuild/protobuf/codegenv2";
import { fileDesc, messageDesc, serviceDesc } from "@bufbuild/protobuf/codegenv2";
import type { Message } from "@bufbuild/protobuf";

export const file_nacos_payload: GenFile = /*@__PURE__*/
  fileDesc("ChNuYWNvcy9wYXlsb2FkLnByb3RvIuABCgdQYXlsb2FkEhsKBGhlYWQYAiABKAsyDS5QYXlsb2FkLkhlYWQSGwoEYm9keRgDIAEoCzINLlBheWxvYWQuQm9keRqEAQoESGVhZBIMCgR0eXBlGAMgASgJEisKB2hlYWRlcnMYByADKAsyGi5QYXlsb2FkLkhlYWQuSGVhZGVyc0VudHJ5EhEKCWNsaWVudF9pcBgIIAEoCRouCgxIZWFkZXJzRW50cnkSCwoDa2V5GAEgASgJEg0KBXZhbHVlGAIgASgJOgI4ARoUCgRCb2R5EgwKBGpzb24YAiABKAwyKAoHUmVxdWVzdBIdCgdyZXF1ZXN0EgguUGF5bG9hZBoILlBheWxvYWQyPAoPQmlSZXF1ZXN0U3RyZWFtEikKD3JlcXVlc3RCaVN0cmVhbRIILlBheWxvYWQaCC5QYXlsb2FkKAEwAWIGcHJvdG8z");

/** Every request and response is JSON in this envelope. */
export type Payload = Message<"Payload"> & {
  head?: Payload_Head | undefined;
  body?: Payload_Body | undefined;
};

export const PayloadSchema: GenMessage<Payload> = /*@__PURE__*/
  messageDesc(file_nacos_payload, 0);

export type Payload_Head = Message<"Payload.Head"> & {
  /** The simple name of the Java class that the JSON stands for. */
  type: string;
  headers: { [key: string]: string };
  clientIp: string;
};

export const Payload_HeadSchema: GenMessage<Payload_Head> = /*@__PURE__*/
  messageDesc(file_nacos_payload, 0, 0);

/** On the wire, a google.protobuf.Any without a type. */
export type Payload_Body = Message<"Payload.Body"> & {
  json: Uint8Array;
};

export const Payload_BodySchema: GenMessage<Payload_Body> = /*@__PURE__*/
  messageDesc(file_nacos_payload, 0, 1);

export const Request: GenService<{
  request: {
    methodKind: "unary";
    input: typeof PayloadSchema;
    output: typeof PayloadSchema;
  },
}> = /*@__PURE__*/
  serviceDesc(file_nacos_payload, 0);

export const BiRequestStream: GenService<{
  requestBiStream: {
    methodKind: "bidi_streaming";
    input: typeof PayloadSchema;
    output: typeof PayloadSchema;
  },
}> = /*@__PURE__*/
  serviceDesc(file_nacos_payload, 1);
