import type { DescService } from "@bufbuild/protobuf";
import type { ProtoMethod, Service } from "./service.js";

export interface ProtoServiceSpec {
  /** The name that Dubbo registers for the service: `java_package`, a dot and the service's name. */
  readonly javaInterface: string;
  /** From a method's name in the `.proto` file to its TypeScript name, where that is not protobuf-es's. */
  readonly localNames?: Readonly<Record<string, string>>;
}

/** Builds the descriptor of a protobuf service. */
export function defineProtoService<Client, Server>(
  descriptor: DescService,
  spec: ProtoServiceSpec,
): Service<Client, Server> {
  const localNames = new Map(Object.entries(spec.localNames ?? {}));
  return {
    name: descriptor.typeName,
    proto: { descriptor, javaInterface: spec.javaInterface },
    methods: descriptor.methods.map(
      (proto): ProtoMethod => ({
        format: "proto",
        localName: localNames.get(proto.name) ?? proto.localName,
        name: proto.name,
        kind: proto.methodKind,
        arity: 1,
        proto,
      }),
    ),
  };
}
