/** Wrapper mode: the values of a Java method, each serialized, inside a protobuf message (Java's `ReflectionPackableMethod`). */

import { MessageCodec } from "../../../codecs/protobuf/message-codec.js";
import type { Decoder } from "../../../codecs/serialization.js";
import type { Serializer, Serializers } from "../../../codecs/serializers.js";
import type { Limits } from "../../../core/limits.js";
import { RpcError } from "../../../core/rpc-error.js";
import { serializationRefusal } from "../../../core/serialization-names.js";
import type { JavaMethod, Method } from "../../../core/service.js";
import type { ExportedService } from "../../../core/service-table.js";
import type { Shape } from "../../../schema/shape.js";
import {
  type TripleRequestWrapper,
  TripleRequestWrapperSchema,
  type TripleResponseWrapper,
  TripleResponseWrapperSchema,
} from "../gen/org/apache/dubbo/triple/wrapper_pb.js";
import type { MethodCodec } from "./method-codec.js";

/** The state that the codecs of all Java methods share. */
export class WrapperCodecs {
  readonly #serializers: Serializers;
  readonly #requests: MessageCodec;
  readonly #responses: MessageCodec;

  constructor(serializers: Serializers, limits: Limits) {
    this.#serializers = serializers;
    this.#requests = new MessageCodec(TripleRequestWrapperSchema, limits);
    this.#responses = new MessageCodec(TripleResponseWrapperSchema, limits);
  }

  /** It writes in `initial` until it has read a request, and then in that request's serialization. */
  of(method: JavaMethod, initial = this.#serializers.default, exported?: ExportedService): MethodCodec {
    const { schema, parameters, returns } = method;
    let serializer = initial;
    const write = (shape: Shape, value: unknown, name: string): Buffer => {
      const { encoder } = serializer;
      encoder.begin(schema);
      encoder.writeValue(shape, value, name);
      return encoder.finish();
    };
    // Java's providers tell overloads apart by their declared types alone.
    const argTypes = method.localName === method.name ? typesAsJavaSends(method) : method.parameterTypes;
    const wrap = (data: Buffer): Uint8Array =>
      this.#responses.encode({ serializeType: serializer.serialization.wrapperName, data, type: method.returnType });
    const unwrap = (message: Buffer): Decoder => {
      const { serializeType, data } = this.#responses.decode(message) as TripleResponseWrapper;
      return open(this.#named(serializeType), method, data);
    };
    return {
      encodeRequest: (values) => {
        const args = parameters.map(({ shape, name }, index) => write(shape, values[index], name));
        return this.#requests.encode({ serializeType: serializer.serialization.wrapperName, args, argTypes });
      },
      load: this.#load,
      decodeRequest: (message) => {
        const { serializeType, args } = this.#requests.decode(message) as TripleRequestWrapper;
        if (args.length !== parameters.length) {
          throw new Error(`${method.name} takes ${parameters.length} arguments, but ${args.length} were sent`);
        }
        // A caller that sends no arguments must still be able to read the answer.
        const asked = this.#named(serializeType);
        const refusal = serializationRefusal(exported?.params, asked.serialization.name);
        if (refusal !== undefined) throw new RpcError("unimplemented", `${exported?.name} ${refusal}`);
        serializer = asked;
        return parameters.map(({ shape, name }, index) =>
          open(serializer, method, args[index] as Uint8Array).readValue(shape, name),
        );
      },
      encodeResponse: (value) => wrap(write(returns, value, "result")),
      decodeResponse: (message) => unwrap(message).readValue(returns, "result"),
      ...(method.kind === "unary" && {
        exceptions: {
          encode: (exception, { service, allowedExceptions = [] }) => {
            const { encoder } = serializer;
            encoder.begin(schema);
            encoder.writeException(exception, method.throws.concat(allowedExceptions), service);
            return wrap(encoder.finish());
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

  /** Most requests open with the default's name, and need not be searched. */
  readonly #load = (request: Buffer | undefined): Promise<unknown> | undefined => {
    const { all, default: usual } = this.#serializers;
    const { wrapperName } = usual.serialization;
    if (request?.toString("latin1", 2, 2 + wrapperName.length) === wrapperName) return undefined;
    const loads = all.flatMap(({ serialization }) =>
      (request?.includes(serialization.wrapperName, 0, "latin1") ?? true) ? (serialization.load?.() ?? []) : [],
    );
    return loads.length === 0 ? undefined : Promise.all(loads);
  };

  #named(serializeType: string): Serializer {
    const serializer = this.#serializers.byName(serializeType);
    if (serializer !== undefined) return serializer;
    const name = JSON.stringify(serializeType.slice(0, 64));
    const message = `the serialization ${name} is not supported; set the peer's to ${this.#serializers.names}`;
    throw new RpcError("unimplemented", message);
  }
}

function open({ decoder }: Serializer, { schema }: JavaMethod, bytes: Uint8Array): Decoder {
  decoder.begin(schema, Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length), 0, bytes.length);
  return decoder;
}

/** In a stream of requests, Java names the class of the message rather than the method's parameter. */
function typesAsJavaSends({ kind, parameters, parameterTypes }: JavaMethod): readonly string[] {
  if (kind === "bidi_streaming" || parameters.length === 0) return parameters.map(({ shape }) => shape.className);
  return parameterTypes;
}
