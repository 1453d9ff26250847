/** Wrapper mode: the values of a Java method, each in Hessian, inside a protobuf message (Java's `ReflectionPackableMethod`). */

import { Decoder } from "../../../codecs/hessian/decoder.js";
import { Encoder } from "../../../codecs/hessian/encoder.js";
import { MessageCodec } from "../../../codecs/protobuf/message-codec.js";
import type { Limits } from "../../../core/limits.js";
import { RpcError } from "../../../core/rpc-error.js";
import type { JavaMethod, Method } from "../../../core/service.js";
import type { Shape } from "../../../schema/shape.js";
import {
  type TripleRequestWrapper,
  TripleRequestWrapperSchema,
  type TripleResponseWrapper,
  TripleResponseWrapperSchema,
} from "../gen/org/apache/dubbo/triple/wrapper_pb.js";
import type { MethodCodec } from "./method-codec.js";

/** Triple's name for hessian2. Java reads both. */
const HESSIAN = "hessian4";

/** The state that the codecs of all Java methods share. */
export class WrapperCodecs {
  readonly #encoder: Encoder;
  readonly #decoder: Decoder;
  readonly #requests: MessageCodec;
  readonly #responses: MessageCodec;

  constructor(limits: Limits) {
    this.#encoder = new Encoder(limits);
    this.#decoder = new Decoder(limits);
    this.#requests = new MessageCodec(TripleRequestWrapperSchema, limits);
    this.#responses = new MessageCodec(TripleResponseWrapperSchema, limits);
  }

  of(method: JavaMethod): MethodCodec {
    const { parameters, returns } = method;
    // Java's providers tell overloads apart by their declared types alone.
    const argTypes = method.localName === method.name ? typesAsJavaSends(method) : method.parameterTypes;
    const wrap = (data: Buffer): Uint8Array =>
      this.#responses.encode({ serializeType: HESSIAN, data, type: method.returnType });
    const unwrap = (message: Buffer): Decoder => {
      const { serializeType, data } = this.#responses.decode(message) as TripleResponseWrapper;
      return this.#open(method, serializeType, data);
    };
    return {
      encodeRequest: (values) => {
        const args = parameters.map(({ shape, name }, index) => this.#write(method, shape, values[index], name));
        return this.#requests.encode({ serializeType: HESSIAN, args, argTypes });
      },
      decodeRequest: (message) => this.#decodeRequest(method, message),
      encodeResponse: (value) => wrap(this.#write(method, returns, value, "result")),
      decodeResponse: (message) => unwrap(message).readValue(returns, "result"),
      ...(method.kind === "unary" && {
        exceptions: {
          encode: (exception, { service, allowedExceptions = [] }) => {
            this.#encoder.begin(method.schema);
            this.#encoder.writeException(exception, method.throws.concat(allowedExceptions), service);
            return wrap(this.#encoder.finish());
          },
          decode: (message) => unwrap(message).readException(),
        },
      }),
    };
  }

  /** The overload that a call's first request names. Only a stream of requests may have none. */
  pickOverload(methods: readonly Method[], first: Buffer | undefined): Method {
    const overloads = methods.filter((method) => method.format === "java");
    const types = first && (this.#requests.decode(first) as TripleRequestWrapper).argTypes.join(", ");
    const picked =
      overloads.find(({ parameterTypes }) => parameterTypes.join(", ") === types) ??
      overloads.find(({ bridges }) => bridges.some((bridge) => bridge.join(", ") === types)) ??
      overloads.find((method) => typesAsJavaSends(method).join(", ") === types) ??
      overloads.find(({ kind }) => kind === "bidi_streaming" && first === undefined);
    if (picked !== undefined) return picked;
    const known = overloads.map(({ name, parameterTypes }) => `${name}(${parameterTypes.join(", ")})`).sort();
    throw new RpcError("unimplemented", `no overload takes (${types ?? ""}); there are ${known.join(", ")}`);
  }

  #decodeRequest(method: JavaMethod, message: Buffer): unknown[] {
    const { serializeType, args } = this.#requests.decode(message) as TripleRequestWrapper;
    const { parameters } = method;
    if (args.length !== parameters.length) {
      throw new Error(`${method.name} takes ${parameters.length} arguments, but ${args.length} were sent`);
    }
    // A caller that sends no arguments must still be able to read the answer.
    requireHessian(serializeType);
    return parameters.map(({ shape, name }, index) =>
      this.#open(method, serializeType, args[index] as Uint8Array).readValue(shape, name),
    );
  }

  #write({ schema }: JavaMethod, shape: Shape, value: unknown, name: string): Buffer {
    this.#encoder.begin(schema);
    this.#encoder.writeValue(shape, value, name);
    return this.#encoder.finish();
  }

  #open({ schema }: JavaMethod, serializeType: string, bytes: Uint8Array): Decoder {
    requireHessian(serializeType);
    this.#decoder.begin(schema, Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length), 0, bytes.length);
    return this.#decoder;
  }
}

/** In a stream of requests, Java names the class of the message rather than the method's parameter. */
function typesAsJavaSends({ kind, parameters, parameterTypes }: JavaMethod): readonly string[] {
  if (kind === "bidi_streaming" || parameters.length === 0) return parameters.map(({ shape }) => shape.className);
  return parameterTypes;
}

function requireHessian(serializeType: string): void {
  if (serializeType === HESSIAN || serializeType === "hessian2") return;
  const name = JSON.stringify(serializeType.slice(0, 64));
  throw new RpcError("unimplemented", `the serialization ${name} is not supported; set the peer's to hessian2`);
}
