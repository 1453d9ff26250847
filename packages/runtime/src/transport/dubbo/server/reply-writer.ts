import type { Encoder, Serialization } from "../../../codecs/serialization.js";
import type { Result } from "../../../core/invoker.js";
import { DEFAULT_LIMITS } from "../../../core/limits.js";
import type { RpcError } from "../../../core/rpc-error.js";
import { returnsVoid } from "../../../core/service.js";
import { Schema } from "../../../schema/schema.js";
import { EXCEPTION, NULL_VALUE, VALUE, WITH_ATTACHMENTS } from "../wire/body.js";
import { EVENT, type FrameId, HEADER_BYTES, REQUEST, writeHeader } from "../wire/frame.js";
import { describeFailure, OK, type Stage } from "../wire/status.js";
import type { Request } from "./request-reader.js";

/** An error's text may quote the request, and must not grow with it. */
const MAX_TEXT_LENGTH = 4096;

/** Writes all that a provider sends, but for heartbeats. */
export class ReplyWriter {
  /** Not bound by the app's limits, so that even their breach can be reported. */
  readonly #textEncoder: Encoder;
  readonly #textId: number;
  readonly #noTypes = new Schema({});

  /** `forText` is that of errors and events: a consumer reads them by the serialization that their frame names. */
  constructor(forText: Serialization) {
    this.#textEncoder = forText.createEncoder(DEFAULT_LIMITS);
    this.#textId = forText.id;
  }

  /** Throws an RpcError if the result does not fit the method's type. */
  result(
    id: FrameId,
    { to: { exported, method, readsAttachments }, serializer }: Request,
    { value, exception, attachments }: Result,
  ): Buffer {
    const { encoder, serialization } = serializer;
    const { returns } = method;
    const extra = readsAttachments && hasKeys(attachments) ? WITH_ATTACHMENTS : 0;
    encoder.begin(method.schema, HEADER_BYTES);
    if (exception !== undefined) {
      encoder.writeInt(EXCEPTION + extra);
      encoder.writeException(exception, method.throws.concat(exported.allowedExceptions ?? []), exported.service);
    } else if (returnsVoid(method) || (returns.nullable && isNull(value))) {
      encoder.writeInt(NULL_VALUE + extra);
    } else {
      encoder.writeInt(VALUE + extra);
      encoder.writeValue(returns, value, "result");
    }
    if (extra !== 0) encoder.writeAttachments(attachments);
    return writeHeader(encoder.finish(), serialization.id, OK, id);
  }

  failure(id: FrameId, error: RpcError, stage: Stage): Buffer {
    const { status, text } = describeFailure(error, stage);
    return writeHeader(this.#text(text.slice(0, MAX_TEXT_LENGTH)), this.#textId, status, id);
  }

  /** The event that asks a consumer to send its calls elsewhere. */
  readonlyEvent(): Buffer {
    return writeHeader(this.#text("R"), REQUEST | EVENT | this.#textId, 0, { idHigh: 0, idLow: 0 });
  }

  #text(text: string): Buffer {
    this.#textEncoder.begin(this.#noTypes, HEADER_BYTES);
    this.#textEncoder.writeString(text);
    return this.#textEncoder.finish();
  }
}

function isNull(value: unknown): boolean {
  return value === null || value === undefined;
}

function hasKeys(record: object): boolean {
  for (const _ in record) return true;
  return false;
}
