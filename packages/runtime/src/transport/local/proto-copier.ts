import { create, type DescMessage, fromBinary, type MessageInitShape, toBinary } from "@bufbuild/protobuf";
import type { ProtoMethod } from "../../core/service.js";
import type { Copier } from "./copier.js";

export function protoCopier({ proto }: ProtoMethod): Copier {
  const copy = (type: DescMessage, value: unknown): unknown =>
    fromBinary(type, toBinary(type, create(type, value as MessageInitShape<DescMessage>)));
  return {
    arguments: ([message]) => [copy(proto.input, message)],
    result: (message) => copy(proto.output, message),
  };
}
