import { clone, type DescFile } from "@bufbuild/protobuf";
import * as wkt from "@bufbuild/protobuf/wkt";
import { file_google_api_annotations } from "./gen/google/api/annotations_pb.js";
import { file_google_api_http } from "./gen/google/api/http_pb.js";
import { ProtoFile } from "./proto-file.js";

const WELL_KNOWN = Object.entries(wkt).flatMap(([key, value]) => (key.startsWith("file_") ? [value as DescFile] : []));

/** Whether generated code takes this file from `@bufbuild/protobuf`, so that a copy among the inputs is not read. */
export function isWellKnown(name: string): boolean {
  return WELL_KNOWN.some(({ proto }) => proto.name === name);
}

/** The files that resolve without being supplied: the well-known types, and the `google.api.http` option. */
export function bundledFile(name: string): ProtoFile | undefined {
  const file = [...WELL_KNOWN, file_google_api_annotations, file_google_api_http].find(
    ({ proto }) => proto.name === name,
  );
  return file && new ProtoFile(clone(wkt.FileDescriptorProtoSchema, file.proto), name);
}
