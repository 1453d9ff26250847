import type { DescMethod, DescService } from "@bufbuild/protobuf";
import { descriptorOf } from "../schema/class-names.js";
import type { Schema } from "../schema/schema.js";
import type { Shape } from "../schema/shape.js";
import type { Constraint } from "../schema/spec.js";
import type { HttpRoute } from "./http-route.js";

export type MethodKind = "unary" | "server_streaming" | "client_streaming" | "bidi_streaming";

interface MethodBase {
  /** The property on the client and the server. It differs from `name` for overloads, for one. */
  readonly localName: string;
  /** The name on the wire. */
  readonly name: string;
  readonly kind: MethodKind;
  /** @internal How many arguments come before the call options or the context. */
  readonly arity: number;
  /** Undefined for the default route alone; empty for none. */
  readonly http?: readonly HttpRoute[] | undefined;
  /** @internal Set on `$invoke`, `$echo` and the other methods whose values have no declared types. */
  readonly generic?: true;
  /** @internal `$invoke`, where `name` is that of the method which a generic call is for. */
  readonly wireName?: string;
}

export interface Parameter {
  readonly name: string;
  /** @internal For a stream of requests, the shape of one message. */
  readonly shape: Shape;
  /** @internal */
  readonly constraints: readonly Constraint[];
  /** @internal Set if it may be an argument callback: the interface that a provider would call. */
  readonly listener?: Service | undefined;
}

export interface JavaMethod extends MethodBase {
  readonly format: "java";
  /** @internal */
  readonly schema: Schema;
  /** Without the `StreamObserver` that receives the responses. */
  readonly parameters: readonly Parameter[];
  /** The erased types of all of Java's parameters, observer included, as `Class.getName` spells them. */
  readonly parameterTypes: readonly string[];
  /** @internal The same types as JVM descriptors, joined: `Ljava/lang/String;I[J`. */
  readonly descriptor: string;
  /** @internal Other `parameterTypes` that it answers to: a caller that holds a generic base interface sends that one's. */
  readonly bridges: readonly (readonly string[])[];
  /** @internal For a future, the shape of its value; for a stream of responses, that of one message. */
  readonly returns: Shape;
  /** The erasure of `returns`, as `Class.getName` spells it. */
  readonly returnType: string;
  /** @internal Whether Java declares a future of `returns`. */
  readonly future: boolean;
  /** The classes in the `throws` clause. */
  readonly throws: readonly string[];
  /** @internal A `default` method, which a server may leave out. */
  readonly optional: boolean;
}

export interface ProtoMethod extends MethodBase {
  readonly format: "proto";
  readonly proto: DescMethod;
}

export type Method = JavaMethod | ProtoMethod;

export function streamsRequests({ kind }: Method): boolean {
  return kind === "client_streaming" || kind === "bidi_streaming";
}

export function streamsResponses({ kind }: Method): boolean {
  return kind === "server_streaming" || kind === "bidi_streaming";
}

/** Whether a call whose parameters have this descriptor is for the method. */
export function hasSignature(method: JavaMethod, descriptor: string): boolean {
  return (
    method.descriptor === descriptor || method.bridges.some((types) => types.map(descriptorOf).join("") === descriptor)
  );
}

export function returnsVoid(method: JavaMethod): boolean {
  const { returns } = method;
  return returns.kind === "scalar" && returns.scalar === "void";
}

/** A service as generated code describes it. `Client` and `Server` are its two TypeScript faces. */
export interface Service<Client = unknown, Server = unknown> {
  /** The Java interface's binary name, or the protobuf service's full name. */
  readonly name: string;
  readonly methods: readonly Method[];
  /** For a protobuf service: its descriptor, and the Java interface name that Dubbo registers for it. */
  readonly proto?: { readonly descriptor: DescService; readonly javaInterface: string };
  /** @internal Comments for OpenAPI, if the generator was asked for them. See `ServiceSpec.docs`. */
  readonly docs?: Readonly<Record<string, string>> | undefined;
  /** @internal Set if the service has no types, which makes it an `UntypedService`. */
  readonly generic?: true;
  /** Carries the two types; it has no value at run time. */
  readonly $types?: { readonly client: Client; readonly server: Server };
}
