import { type Attachments, type Invocation, NO_ATTACHMENTS, type Result } from "../../core/invoker.js";
import type { Endpoint, Target } from "../../core/protocol.js";
import { RpcError } from "../../core/rpc-error.js";
import type { Method, Service } from "../../core/service.js";
import type { ExportedService } from "../../core/service-table.js";
import { defineService } from "../../descriptors/java-service.js";
import { Schema } from "../../schema/schema.js";
import { basicHeader } from "../../secrets/basic-header.js";
import type { Instance } from "../registry.js";
import { listsUrls, metadataServiceOf } from "./instance.js";
import { describeExportedUrls, type MetadataInfo } from "./metadata-info.js";

const INFO = "org.apache.dubbo.metadata.MetadataInfo";
const TIMEOUT_MS = 5000;

/** One version of the service: its descriptor, and how its request and answer carry a revision and its metadata. */
export interface MetadataProtocol {
  readonly service: Service;
  readonly version: string;
  request(revision: string): unknown;
  revisionIn(request: unknown): string;
  answer(info: MetadataInfo | undefined): unknown;
}

type Question = Pick<MetadataProtocol, "service" | "version" | "request">;

export function metadataV1(): MetadataProtocol {
  const text = "String";
  const schema = new Schema({
    [INFO]: { fields: { app: text, revision: text, services: `java.util.Map<String, ${INFO}$ServiceInfo>` } },
    [`${INFO}$ServiceInfo`]: {
      fields: {
        name: text,
        group: text,
        version: text,
        protocol: text,
        port: "int",
        path: text,
        params: "java.util.Map<String, String>",
      },
    },
  });
  return {
    service: defineService(schema, {
      name: "org.apache.dubbo.metadata.MetadataService",
      methods: { getMetadataInfo: { params: { revision: text }, returns: INFO } },
    }),
    version: "1.0.0",
    request: (revision) => revision,
    revisionIn: String,
    answer: (info) => info ?? null,
  };
}

/** What Dubbo 2.7.8 has in place of V1. */
function exportedUrls(): Question {
  const service = defineService(new Schema({}), {
    name: "org.apache.dubbo.metadata.MetadataService",
    methods: { getExportedURLs: { params: {}, returns: "java.util.List<String>" } },
  });
  return { service, version: "1.0.0", request: () => undefined };
}

/** V2 is protobuf, which an app without Triple never loads. */
export async function metadataV2(): Promise<MetadataProtocol> {
  const [{ create }, { MetadataServiceV2 }, { MetadataInfoV2Schema, MetadataRequestSchema }] = await Promise.all([
    import("@bufbuild/protobuf"),
    import("../gen/org/apache/dubbo/metadata/metadata_service_v2_dubbo.js"),
    import("../gen/org/apache/dubbo/metadata/metadata_service_v2_pb.js"),
  ]);
  return {
    service: MetadataServiceV2,
    version: "2.0.0",
    request: (revision) => create(MetadataRequestSchema, { revision }),
    revisionIn: (request) => (request as { revision: string }).revision,
    answer(info) {
      if (info === undefined) throw new RpcError("not_found", "this instance has no such revision");
      const services = Object.entries(info.services).map(([key, service]) => [
        key,
        { ...service, group: service.group ?? "", version: service.version ?? "" },
      ]);
      const { app, revision: version } = info;
      return create(MetadataInfoV2Schema, { app, version, services: Object.fromEntries(services) });
    },
  };
}

/** The service that tells consumers what a revision of `application` provides. */
export function serveMetadata(
  protocol: MetadataProtocol,
  application: string,
  find: (revision: string) => MetadataInfo | undefined,
): ExportedService {
  const { service, version } = protocol;
  const invoke = async ({ args }: Invocation): Promise<Result> => {
    const value = protocol.answer(find(protocol.revisionIn(args[0])));
    return { value, exception: undefined, attachments: {} };
  };
  return { name: service.name, group: application, version, service, invoker: { invoke }, http: false };
}

/** A Java application that guards all its services guards this one too, and publishes the way in [MetadataUtils]. */
function credentialsIn(params: ReadonlyMap<string, string>): Attachments {
  const { token, auth, authenticator = "basic", username, password } = Object.fromEntries(params);
  const basic = auth === "true" && authenticator === "basic";
  return {
    ...(token !== undefined && { token }),
    ...(basic && { authorization: basicHeader(username, password) }),
  };
}

/** Asks instances for their metadata. */
export class MetadataClient {
  readonly #refer: (target: Target) => Endpoint;
  #v1: MetadataProtocol | undefined;
  #v2: Promise<MetadataProtocol> | undefined;

  constructor(refer: (target: Target) => Endpoint) {
    this.#refer = refer;
  }

  /** The answer is unchecked. */
  async ask(instance: Instance, revision: string, signal: AbortSignal): Promise<unknown> {
    const { url, v2 } = metadataServiceOf(instance);
    if (url.protocol !== "dubbo" && url.protocol !== "tri") throw new Error(`it offers it over ${url.protocol} only`);
    const older = listsUrls(instance);
    const { service, version, request } = older ? exportedUrls() : await this.#protocol(v2);
    signal.throwIfAborted();
    const endpoint = this.#refer({
      url: { ...url, path: service.name },
      interfaceName: service.name,
      group: instance.application,
      version,
      attachments: credentialsIn(url.params),
      settings: () => ({ timeoutMs: TIMEOUT_MS, oneway: false }),
    });
    try {
      const { value, exception } = await endpoint.invoke({
        service,
        method: service.methods[0] as Method,
        args: older ? [] : [request(revision)],
        attachments: NO_ATTACHMENTS,
        options: { signal },
        context: undefined,
      });
      if (exception !== undefined) throw exception;
      return older ? describeExportedUrls(instance.application, (value ?? []) as string[]) : value;
    } finally {
      endpoint.close();
    }
  }

  #protocol(v2: boolean): MetadataProtocol | Promise<MetadataProtocol> {
    if (v2) {
      this.#v2 ??= metadataV2();
      return this.#v2;
    }
    this.#v1 ??= metadataV1();
    return this.#v1;
  }
}
