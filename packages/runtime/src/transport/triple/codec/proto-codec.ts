import type { DescMethod } from "@bufbuild/protobuf";
import type { MethodCodec } from "./method-codec.js";
import { MessageCodec } from "./protobuf/message-codec.js";

/** Protobuf messages travel bare. */
export function protoCodec({ input, output }: DescMethod): MethodCodec {
  const request = new MessageCodec(input);
  const response = new MessageCodec(output);
  return {
    encodeRequest: (args) => request.encode(args[0]),
    decodeRequest: (message) => [request.decode(message)],
    encodeResponse: (value) => response.encode(value),
    decodeResponse: (message) => response.decode(message),
  };
}
