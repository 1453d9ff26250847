import type { DescMessage, DescMethod } from "@bufbuild/protobuf";
import { jsonAllowance } from "../../../codecs/json/json-cost.js";
import { parseJson } from "../../../codecs/json/parse-json.js";
import { readMessage, writeMessage } from "../../../codecs/protobuf/proto-json.js";
import type { Limits } from "../../../core/limits.js";
import type { MethodCodec } from "./method-codec.js";

/** Protobuf messages in their canonical JSON. */
export function protoJsonCodec(method: DescMethod, limits: Limits): MethodCodec {
  const utf8 = new TextDecoder("utf-8", { fatal: true });
  const encode = (type: DescMessage, value: unknown): Buffer =>
    Buffer.from(JSON.stringify(writeMessage(method, type, value)));
  const decode = (type: DescMessage, message: Buffer): unknown => {
    const allowance = jsonAllowance(limits);
    return readMessage(method, type, parseJson(utf8.decode(message), limits.nestingDepth, allowance), allowance);
  };
  return {
    encodeRequest: (args) => encode(method.input, args[0]),
    decodeRequest: (message) => [decode(method.input, message)],
    encodeResponse: (value) => encode(method.output, value),
    decodeResponse: (message) => decode(method.output, message),
  };
}
