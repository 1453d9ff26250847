import type { DescService } from "@bufbuild/protobuf";
import type { HttpRoute } from "../core/http-route.js";
import type { ProtoMethod, Service } from "../core/service.js";

export interface ProtoServiceSpec {
  /** The name that Dubbo registers for the service: `java_package`, a dot and the service's name. */
  readonly javaInterface: string;
  /** From a method's name in the `.proto` file to its TypeScript name, where that is not protobuf-es's. */
  readonly localNames?: Readonly<Record<string, string>>;
  /** The routes of each method that has `google.api.http`, by its name in the `.proto` file. */
  readonly http?: Readonly<Record<string, readonly HttpRoute[]>>;
  /** As in `ServiceSpec`. */
  readonly docs?: Readonly<Record<string, string>>;
}

/** Builds the descriptor of a protobuf service. */
export function defineProtoService<Client, Server>(
  descriptor: DescService,
  spec: ProtoServiceSpec,
): Service<Client, Server> {
  const localNames = new Map(Object.entries(spec.localNames ?? {}));
  const routes = new Map(Object.entries(spec.http ?? {}));
  return {
    name: descriptor.typeName,
    docs: spec.docs,
    proto: { descriptor, javaInterface: spec.javaInterface },
    methods: descriptor.methods.map(
      (proto): ProtoMethod => ({
        format: "proto",
        localName: localNames.get(proto.name) ?? proto.localName,
        name: proto.name,
        kind: proto.methodKind,
        arity: 1,
        http: routes.get(proto.name),
        proto,
      }),
    ),
  };
}
