import type { Attachments } from "../../core/invoker.js";
import type { ServerEnvironment } from "../../core/protocol.js";
import { RpcError } from "../../core/rpc-error.js";
import { Schema } from "../../core/schema/schema.js";
import type { JavaMethod } from "../../core/service.js";
import {
  type ExportedService,
  normalizeVersion,
  type ServiceKey,
  type ServiceTable,
} from "../../core/service-table.js";
import { Decoder } from "../../hessian/decoder.js";
import { withoutReserved } from "./body.js";
import { type Frame, HESSIAN2, SERIALIZATION, serializationName } from "./frame.js";

export interface Request {
  readonly exported: ExportedService;
  readonly method: JavaMethod;
  readonly args: readonly unknown[];
  readonly attachments: Readonly<Attachments>;
  readonly timeoutMs: number | undefined;
  /** Consumers before protocol 2.0.2 cannot read attachments in a reply. */
  readonly readsAttachments: boolean;
}

/** The strings that open a request. */
interface Head {
  readonly protocolVersion: string;
  readonly service: string;
  readonly version: string;
  readonly method: string;
  readonly descriptor: string;
}

/** Reads requests, and finds the service and the method that each one is for. */
export class RequestReader {
  readonly #services: ServiceTable;
  readonly #decoder: Decoder;
  readonly #noTypes = new Schema({});

  constructor({ services, limits }: ServerEnvironment) {
    this.#services = services;
    this.#decoder = new Decoder(limits);
  }

  /** Throws an RpcError that says why a request cannot be served. */
  read(frame: Frame): Request {
    if ((frame.flags & SERIALIZATION) !== HESSIAN2) {
      const message = `the request is in ${serializationName(frame.flags)}, but this provider speaks only hessian2`;
      throw new RpcError("invalid_argument", message);
    }
    // The group comes after the arguments, which cannot be read without a method: take the likeliest.
    const head = this.#readHead(frame);
    const likely = this.#likelyMethod(head);
    let args = this.#readArguments(likely);
    const sent = this.#decoder.readAttachments();
    const key = keyOf(head, sent);
    const exported = this.#services.find(key.name, key.group, key.version);
    if (exported === undefined) throw this.#services.notFound(key);
    const method = findMethod(exported, head);
    if (method === undefined) throw methodNotFound(exported, head);
    if (method !== likely) {
      this.#readHead(frame);
      args = this.#readArguments(method);
    }
    const timeoutMs = Number(sent._TO ?? sent._to ?? sent.timeout);
    return {
      exported,
      method,
      args,
      attachments: withoutReserved(sent),
      timeoutMs: timeoutMs > 0 ? timeoutMs : undefined,
      readsAttachments: /^2\.0\.(?:[2-9]|\d\d)$/.test(head.protocolVersion),
    };
  }

  #readHead({ buffer, start, end }: Frame): Head {
    const decoder = this.#decoder;
    decoder.begin(this.#noTypes, buffer, start, end);
    return {
      protocolVersion: decoder.readString() ?? "",
      service: decoder.readString() ?? "",
      version: versionOf(decoder.readString() ?? ""),
      method: decoder.readString() ?? "",
      descriptor: decoder.readString() ?? "",
    };
  }

  #likelyMethod(head: Head): JavaMethod {
    const named = this.#services.named(head.service);
    const versioned = named.filter(({ version }) => version === head.version);
    const candidates = versioned.length > 0 ? versioned : named;
    for (const exported of candidates) {
      const method = findMethod(exported, head);
      if (method !== undefined) return method;
    }
    throw versioned[0] === undefined
      ? this.#services.notFound({ name: head.service, group: "", version: head.version })
      : methodNotFound(versioned[0], head);
  }

  #readArguments(method: JavaMethod): unknown[] {
    const decoder = this.#decoder;
    decoder.schema = method.schema;
    try {
      return method.parameters.map(({ shape, name }) => decoder.readValue(shape, name));
    } catch (error) {
      if (!(error instanceof RpcError)) throw error;
      const code = error.code === "internal" ? "invalid_argument" : error.code;
      throw new RpcError(code, `cannot read the arguments of ${method.name}: ${error.message}`, { cause: error });
    }
  }
}

/** As in Java, the attachments outrank the head. */
function keyOf(head: Head, { path, group, version }: Attachments): ServiceKey {
  return {
    name: typeof path === "string" ? path : head.service,
    group: typeof group === "string" ? group : "",
    version: typeof version === "string" ? versionOf(version) : head.version,
  };
}

function versionOf(sent: string): string {
  return sent === "*" ? "" : normalizeVersion(sent);
}

function findMethod({ service }: ExportedService, head: Head): JavaMethod | undefined {
  return service.methods.find(
    (method): method is JavaMethod =>
      method.name === head.method &&
      method.format === "java" &&
      method.kind === "unary" &&
      method.descriptor === head.descriptor,
  );
}

function methodNotFound({ name, service }: ExportedService, head: Head): RpcError {
  const others = service.methods
    .filter((method) => method.name.toLowerCase() === head.method.toLowerCase())
    .map((method) =>
      method.format === "java" && method.kind === "unary"
        ? `${method.name}(${method.descriptor})`
        : `${method.name}, which needs Triple`,
    );
  const hint = others.length > 0 ? `; it has ${others.join(" and ")}` : "";
  return new RpcError("unimplemented", `${name} has no method ${head.method}(${head.descriptor})${hint}`);
}
