import { type DescFile, type MessageInitShape, toBinary } from "@bufbuild/protobuf";
import { FileDescriptorProtoSchema } from "@bufbuild/protobuf/wkt";
import { onAbort } from "../../../async/on-abort.js";
import type { RpcErrorCode } from "../../../core/rpc-error.js";
import type { Service } from "../../../core/service.js";
import type { ExportedService, ServiceTable } from "../../../core/service-table.js";
import { ServerReflection, type ServerReflectionServer } from "../gen/grpc/reflection/v1/reflection_dubbo.js";
import type {
  ServerReflectionRequest,
  ServerReflectionResponseSchema,
} from "../gen/grpc/reflection/v1/reflection_pb.js";
import { ServerReflection as ServerReflectionAlpha } from "../gen/grpc/reflection/v1alpha/reflection_dubbo.js";
import { statusNumber } from "../wire/status.js";
import { builtIn } from "./built-in.js";
import { DescriptorIndex, withImports } from "./descriptor-index.js";

type Answer = NonNullable<MessageInitShape<typeof ServerReflectionResponseSchema>["messageResponse"]>;

/** gRPC's reflection, v1 and v1alpha, over the protobuf services that are provided. */
export function reflectionServices(
  services: ServiceTable,
  health: ExportedService,
  draining: AbortSignal,
): ExportedService[] {
  const indexes = new WeakMap<readonly ExportedService[], DescriptorIndex>();

  function currentIndex(): DescriptorIndex {
    const { all } = services;
    const index =
      indexes.get(all) ??
      new DescriptorIndex([...all, health, ...versions].flatMap(({ service }) => service.proto?.descriptor ?? []));
    indexes.set(all, index);
    return index;
  }

  const implementation: ServerReflectionServer = {
    async *serverReflectionInfo(requests) {
      // Tools keep this stream open for as long as they run, and a drain must not wait for them.
      const leave = (): unknown => requests[Symbol.asyncIterator]().return?.();
      const stopListening = onAbort(draining, leave);
      try {
        for await (const request of requests) {
          yield { validHost: request.host, originalRequest: request, messageResponse: answer(currentIndex(), request) };
        }
      } finally {
        stopListening();
      }
    },
  };
  // The two versions differ in nothing but their package.
  const alpha = ServerReflectionAlpha as Service as Service<unknown, ServerReflectionServer>;
  const versions = [builtIn(ServerReflection, implementation), builtIn(alpha, implementation)];
  return versions;
}

function answer(index: DescriptorIndex, { messageRequest: query }: ServerReflectionRequest): Answer {
  switch (query.case) {
    case "listServices":
      return { case: "listServicesResponse", value: { service: index.services.map((name) => ({ name })) } };
    case "fileByFilename":
      return describe(index.fileNamed(query.value), `file ${query.value}`);
    case "fileContainingSymbol":
      return describe(index.fileWithSymbol(query.value), `symbol ${query.value}`);
    case "fileContainingExtension": {
      const { containingType, extensionNumber } = query.value;
      const extension = index.extensionsOf(containingType)?.find(({ number }) => number === extensionNumber);
      return describe(extension?.file, `extension ${extensionNumber} of ${containingType}`);
    }
    case "allExtensionNumbersOfType": {
      const extensionNumber = index.extensionsOf(query.value)?.map(({ number }) => number);
      if (extensionNumber === undefined) return refuse("not_found", `message ${query.value} is not known here`);
      return { case: "allExtensionNumbersResponse", value: { baseTypeName: query.value, extensionNumber } };
    }
    default:
      return refuse("invalid_argument", "the request asks for nothing");
  }
}

function describe(file: DescFile | undefined, wanted: string): Answer {
  if (file === undefined) return refuse("not_found", `${wanted} is not known here`);
  const fileDescriptorProto = withImports([file]).map(({ proto }) => toBinary(FileDescriptorProtoSchema, proto));
  return { case: "fileDescriptorResponse", value: { fileDescriptorProto } };
}

function refuse(code: RpcErrorCode, errorMessage: string): Answer {
  return { case: "errorResponse", value: { errorCode: statusNumber(code), errorMessage } };
}
