import { jsonAllowance } from "../codecs/json/json-cost.js";
import { JsonReader } from "../codecs/json/json-reader.js";
import { parseJson } from "../codecs/json/parse-json.js";
import type { Decoder, Encoder, Serialization } from "../codecs/serialization.js";
import type { Invocation, Invoker, Result } from "../core/invoker.js";
import type { Limits } from "../core/limits.js";
import { messageOf, RpcError, toRpcError } from "../core/rpc-error.js";
import type { JavaMethod, Method, ProtoMethod, Service } from "../core/service.js";
import { fromBean, toBean } from "./bean.js";
import { generalize } from "./generalize.js";
import { wrapException } from "./generic-exception.js";
import { toJsonText } from "./json-text.js";
import { type GenericMethods, INVOKE } from "./methods.js";
import { type GenericMode, jsonText, modeOf } from "./modes.js";
import { pickMethod } from "./pick-method.js";
import { Realizer } from "./realizer.js";

/** A generic call as the implementation takes it. */
interface Translation {
  readonly method: Method;
  readonly args: readonly unknown[];
  result(value: unknown): unknown;
}

/** Turns generic calls into calls of a service's own methods, and the results back. */
export class Translator implements Invoker {
  readonly #service: Service;
  readonly #next: Invoker;
  readonly #methods: GenericMethods;
  readonly #limits: Limits;
  readonly #encoder: Encoder;
  readonly #decoder: Decoder;
  #json: JsonReader | undefined;

  constructor(service: Service, next: Invoker, methods: GenericMethods, limits: Limits, serialization: Serialization) {
    this.#service = service;
    this.#next = next;
    this.#methods = methods;
    this.#limits = limits;
    this.#encoder = serialization.createEncoder(limits);
    this.#decoder = serialization.createDecoder(limits);
  }

  async invoke(invocation: Invocation): Promise<Result> {
    const { name, localName, parameterTypes } = invocation.method as JavaMethod;
    if (localName === INVOKE && name !== INVOKE) {
      const args = [name, parameterTypes, invocation.args];
      return this.#next.invoke({ ...invocation, method: this.#methods.named(name, INVOKE), args });
    }
    const { method, args, result } = await this.#translate(invocation).catch((error: unknown) => {
      throw toRpcError(error, "invalid_argument");
    });
    const outcome = await this.#next.invoke({ ...invocation, method, args });
    if (outcome.exception !== undefined) return { ...outcome, exception: wrapException(outcome.exception) };
    try {
      return { ...outcome, value: result(outcome.value) };
    } catch (cause) {
      // The implementation has run, and a rejection would make Java run it again.
      const message = `cannot send the result of ${this.#service.name}.${method.name}: ${messageOf(cause)}`;
      return { ...outcome, value: undefined, exception: new RpcError("internal", message, { cause }) };
    }
  }

  async #translate({ args: [sentName, sentTypes, sentArgs], attachments }: Invocation): Promise<Translation> {
    if (typeof sentName !== "string") throw new Error("a generic call names no method");
    const [name, types, given] = [sentName.trim(), sentTypes as string[] | null, sentArgs as unknown[] | null];
    const mode = modeOf(attachments.generic);
    const values = mode === "bean" ? (fromBean(given, this.#limits) as unknown[] | null) : given;
    if (this.#service.generic) {
      return {
        method: this.#methods.named(name, INVOKE),
        args: [name, types, values ?? []],
        result: (value) => (mode === "bean" ? toBean(value, this.#limits, {}) : value),
      };
    }
    const method = pickMethod(this.#service, name, types, values?.length);
    const args = values ?? new Array(method.arity).fill(null);
    if (args.length !== method.arity)
      throw new Error(`${method.name} takes ${method.arity} arguments, not ${args.length}`);
    return method.format === "java" ? this.#toJava(method, args, mode) : this.#toProto(method, args[0], mode);
  }

  #toJava(method: JavaMethod, values: readonly unknown[], mode: GenericMode): Translation {
    const { schema, parameters } = method;
    if (mode === "protobuf-json") throw new Error(`${method.name} takes no protobuf message`);
    const realizer = new Realizer(schema, this.#limits);
    const allowance = jsonAllowance(this.#limits);
    const args = parameters.map(({ shape, name }, index) => {
      const value = values[index];
      if (mode !== "gson" || value === null) return realizer.realize(value, shape, name);
      this.#json ??= new JsonReader(schema, this.#limits);
      return this.#json.parse(jsonText(value, mode, name), shape, name, allowance);
    });
    const result = (value: unknown): unknown => {
      const raw = this.#untyped(method, value);
      if (mode === "raw.return") return raw;
      if (mode === "bean") return toBean(raw, this.#limits, { schema });
      const plain = generalize(raw, schema, this.#limits, mode === "gson" ? "fields" : "getters");
      return mode === "gson" ? toJsonText(plain, this.#limits) : plain;
    };
    return { method, args, result };
  }

  async #toProto(method: ProtoMethod, value: unknown, mode: GenericMode): Promise<Translation> {
    if (mode !== "protobuf-json")
      throw new Error(`${method.name} takes a protobuf message; use the mode protobuf-json`);
    const { readMessage, writeMessage } = await import("../codecs/protobuf/proto-json.js");
    const { proto } = method;
    const allowance = jsonAllowance(this.#limits);
    const json = parseJson(jsonText(value, mode, "request"), this.#limits.nestingDepth, allowance);
    return {
      method,
      args: [readMessage(proto, proto.input, json, allowance)],
      result: (message) => JSON.stringify(writeMessage(proto, proto.output, message)),
    };
  }

  /** Checks a result, and gives it the form in which it names all its classes itself. */
  #untyped({ schema, returns }: JavaMethod, value: unknown): unknown {
    this.#encoder.begin(schema);
    this.#encoder.writeValue(returns, value, "result");
    const bytes = this.#encoder.finish();
    this.#decoder.begin(this.#methods.schema, bytes, 0, bytes.length);
    return this.#decoder.readValue(this.#methods.invoke.returns, "result");
  }
}
