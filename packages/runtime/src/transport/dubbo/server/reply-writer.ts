import { Encoder } from "../../../codecs/hessian/encoder.js";
import type { Result } from "../../../core/invoker.js";
import { DEFAULT_LIMITS, type Limits } from "../../../core/limits.js";
import type { RpcError } from "../../../core/rpc-error.js";
import { returnsVoid } from "../../../core/service.js";
import { Schema } from "../../../schema/schema.js";
import { EXCEPTION, NULL_VALUE, VALUE, WITH_ATTACHMENTS } from "../wire/body.js";
import { EVENT, type FrameId, HEADER_BYTES, HESSIAN2, REQUEST, writeHeader } from "../wire/frame.js";
import { describeFailure, OK, type Stage } from "../wire/status.js";
import type { Request } from "./request-reader.js";

/** An error's text may quote the request, and must not grow with it. */
const MAX_TEXT_LENGTH = 4096;

/** Writes all that a provider sends, but for heartbeats. */
export class ReplyWriter {
  readonly #encoder: Encoder;
  /** Not bound by the app's limits, so that even their breach can be reported. */
  readonly #textEncoder = new Encoder(DEFAULT_LIMITS);
  readonly #noTypes = new Schema({});

  constructor(limits: Limits) {
    this.#encoder = new Encoder(limits);
  }

  /** Throws an RpcError if the result does not fit the method's type. */
  result(
    id: FrameId,
    { to: { exported, method, readsAttachments } }: Request,
    { value, exception, attachments }: Result,
  ): Buffer {
    const encoder = this.#encoder;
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
    return writeHeader(encoder.finish(), HESSIAN2, OK, id);
  }

  /** Always in hessian2: a consumer reads an error by the serialization that its frame names. */
  failure(id: FrameId, error: RpcError, stage: Stage): Buffer {
    const { status, text } = describeFailure(error, stage);
    return writeHeader(this.#text(text.slice(0, MAX_TEXT_LENGTH)), HESSIAN2, status, id);
  }

  /** The event that asks a consumer to send its calls elsewhere. */
  readonlyEvent(): Buffer {
    return writeHeader(this.#text("R"), REQUEST | EVENT | HESSIAN2, 0, { idHigh: 0, idLow: 0 });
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
