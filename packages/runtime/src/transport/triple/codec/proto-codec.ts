import type { DescMethod } from "@bufbuild/protobuf";
import { MessageCodec } from "../../../codecs/protobuf/message-codec.js";
import type { Limits } from "../../../core/limits.js";
import type { MethodCodec } from "./method-codec.js";

/** Protobuf messages travel bare. */
export function protoCodec({ input, output }: DescMethod, limits: Limits): MethodCodec {
  const request = new MessageCodec(input, limits);
  const response = new MessageCodec(output, limits);
  return {
    encodeRequest: (args) => request.encode(args[0]),
    decodeRequest: (message) => [request.decode(message)],
    encodeResponse: (value) => response.encode(value),
    decodeResponse: (message) => response.decode(message),
    inPlace: { requests: request, responses: response },
  };
}
