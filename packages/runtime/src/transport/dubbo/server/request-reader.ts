import type { Decoder } from "../../../codecs/serialization.js";
import type { Serializer, Serializers } from "../../../codecs/serializers.js";
import type { Attachments } from "../../../core/invoker.js";
import { RpcError } from "../../../core/rpc-error.js";
import { serializationRefusal } from "../../../core/serialization-names.js";
import { hasSignature, type JavaMethod } from "../../../core/service.js";
import {
  type ExportedService,
  normalizeVersion,
  type ServiceKey,
  type ServiceTable,
} from "../../../core/service-table.js";
import { Schema } from "../../../schema/schema.js";
import { DUBBOX_MARK_BYTE, withoutReserved } from "../wire/body.js";
import { type Frame, HESSIAN2, SERIALIZATION, serializationName } from "../wire/frame.js";
import { callerTimeoutMs } from "./caller-timeout.js";
import { RecentBytes } from "./recent-bytes.js";

const RECENT_METHODS = 16;
const RECENT_TAILS = 2;
const STEADY_ATTACHMENTS = ["remote.application", "token", "dubbo.tag"];

/** A method of a provided service, as one head asks for it. */
interface Callee {
  readonly exported: ExportedService;
  readonly method: JavaMethod;
  /** Consumers before protocol 2.0.2 cannot read attachments in a reply. */
  readonly readsAttachments: boolean;
  readonly dubbox: boolean;
  /** Whether an argument may be a callback. */
  readonly takesListeners: boolean;
}

/** What the attachments at the end of a request decide. */
interface Destination extends Callee {
  readonly attachments: Readonly<Attachments>;
  readonly timeoutMs: number | undefined;
}

export interface Request {
  readonly to: Destination;
  readonly args: readonly unknown[];
  /** The one that it came in, and in which it is answered. */
  readonly serializer: Serializer;
}

/** The strings that open a request. */
interface Head {
  readonly protocolVersion: string;
  readonly service: string;
  readonly version: string;
  readonly method: string;
  readonly dubbox: boolean;
  readonly descriptor: string;
}

/** A head, and what follows from it. */
interface Opening {
  readonly head: Head;
  readonly decoder: Decoder;
  /** The group comes after the arguments, which cannot be read without a method: this is the likeliest. */
  readonly likely: JavaMethod;
  readonly tails: RecentBytes<Destination>;
  longestTimeoutMs: number;
  /** That of the last request, which the next is likely to share whatever its other attachments. */
  callee: Callee | undefined;
}

/** Reads one connection's requests, and finds the service and the method that each one is for. */
export class RequestReader {
  readonly #services: ServiceTable;
  readonly #serializers: Serializers;
  readonly #noTypes = new Schema({});
  readonly #openings = new RecentBytes<Opening>(RECENT_METHODS);

  constructor(services: ServiceTable, serializers: Serializers) {
    this.#services = services;
    this.#serializers = serializers;
  }

  /** Throws an RpcError that says why a request cannot be served. */
  read(frame: Frame): Request {
    const serializer = this.#serializers.byId(frame.flags & SERIALIZATION);
    if (serializer === undefined) {
      const message = `the request is in ${serializationName(frame.flags)}, but this provider speaks only ${this.#serializers.names}`;
      throw new RpcError("invalid_argument", message);
    }
    const { decoder } = serializer;
    const opening = this.#open(frame, decoder);
    const args = this.#readArguments(decoder, opening.likely);
    const to = this.#readTail(frame, opening);
    if (to.method === opening.likely) return { to, serializer, args };
    this.#open(frame, decoder);
    return { to, serializer, args: this.#readArguments(decoder, to.method) };
  }

  /**
   * A request states its timeout after its arguments. The longest that its method has had on this connection can stand
   * in for it, so that they need not be read. It is 0 if there is none to go by.
   */
  guessTimeoutMs({ buffer, start, end }: Frame): number {
    return this.#openings.recall(buffer, start, end)?.value.longestTimeoutMs ?? 0;
  }

  /** Leaves the decoder at the first argument. */
  #open(frame: Frame, decoder: Decoder): Opening {
    const { buffer, start, end } = frame;
    const recalled = this.#openings.recall(buffer, start, end);
    if (recalled?.value.decoder === decoder) {
      decoder.begin(recalled.value.likely.schema, buffer, start + recalled.bytes.length, end);
      return recalled.value;
    }
    const head = this.#readHead(frame, decoder);
    const tails = new RecentBytes<Destination>(RECENT_TAILS);
    const opening = { head, decoder, likely: this.#likelyMethod(head), tails, longestTimeoutMs: 0, callee: undefined };
    this.#openings.remember(buffer, start, decoder.position, opening);
    return opening;
  }

  #readTail(frame: Frame, opening: Opening): Destination {
    const { buffer, end } = frame;
    const { head, decoder, tails } = opening;
    const start = decoder.position;
    const recalled = tails.recall(buffer, start, end);
    if (recalled !== undefined) {
      decoder.position = end;
      return recalled.value;
    }
    const sent = decoder.readAttachments();
    const key = keyOf(head, sent);
    const exported = this.#services.find(key.name, key.group, key.version);
    if (exported === undefined) throw this.#services.notFound(key);
    if (opening.callee?.exported !== exported) opening.callee = calleeOf(exported, head, frame);
    const { method, readsAttachments, dubbox, takesListeners } = opening.callee;
    const attachments = Object.freeze(withoutReserved(sent));
    const timeoutMs = callerTimeoutMs(sent, frame, start);
    const to = { exported, method, readsAttachments, dubbox, takesListeners, attachments, timeoutMs };
    opening.longestTimeoutMs = Math.max(opening.longestTimeoutMs, to.timeoutMs ?? Number.POSITIVE_INFINITY);
    // Other attachments tend to differ from call to call, and may refer to the arguments.
    if (Object.keys(to.attachments).every((name) => STEADY_ATTACHMENTS.includes(name))) {
      tails.remember(buffer, start, decoder.position, to);
    }
    return to;
  }

  #readHead({ flags, buffer, start, end }: Frame, decoder: Decoder): Head {
    decoder.begin(this.#noTypes, buffer, start, end);
    return {
      protocolVersion: decoder.readString() ?? "",
      service: decoder.readString() ?? "",
      version: versionOf(decoder.readString() ?? ""),
      method: decoder.readString() ?? "",
      // No string begins with this byte.
      dubbox:
        (flags & SERIALIZATION) === HESSIAN2 && buffer[decoder.position] === DUBBOX_MARK_BYTE && !!decoder.readInt(),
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

  #readArguments(decoder: Decoder, method: JavaMethod): unknown[] {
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

function calleeOf(exported: ExportedService, head: Head, frame: Frame): Callee {
  checkSerialization(exported, frame);
  const method = findMethod(exported, head);
  if (method === undefined) throw methodNotFound(exported, head);
  return {
    exported,
    method,
    readsAttachments: /^2\.0\.(?:[2-9]|\d\d)$/.test(head.protocolVersion),
    dubbox: head.dubbox,
    takesListeners: method.parameters.some(({ listener }) => listener !== undefined),
  };
}

function checkSerialization({ name, params }: ExportedService, { flags }: Frame): void {
  const refusal = serializationRefusal(params, serializationName(flags));
  if (refusal !== undefined) throw new RpcError("invalid_argument", `${name} ${refusal}`);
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

function findMethod({ service, undeclared }: ExportedService, head: Head): JavaMethod | undefined {
  const declared = service.methods.find(
    (method): method is JavaMethod =>
      method.name === head.method &&
      method.format === "java" &&
      method.kind === "unary" &&
      hasSignature(method, head.descriptor),
  );
  return declared ?? undeclared?.(head.method, head.descriptor);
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
