import { JsonReader } from "../../../codecs/json/json-reader.js";
import { JsonWriter } from "../../../codecs/json/json-writer.js";
import type { Limits } from "../../../core/limits.js";
import type { Schema } from "../../../schema/schema.js";

export interface JsonCodec {
  readonly reader: JsonReader;
  readonly writer: JsonWriter;
}

/** One reader and one writer for each API, so that its methods share what those build per type. */
export class JsonCodecs {
  readonly #limits: Limits;
  readonly #forRequests: boolean;
  readonly #codecs = new WeakMap<Schema, JsonCodec>();

  constructor(limits: Limits, forRequests = false) {
    this.#limits = limits;
    this.#forRequests = forRequests;
  }

  of(schema: Schema): JsonCodec {
    const codec = this.#codecs.get(schema) ?? {
      reader: new JsonReader(schema, this.#limits, !this.#forRequests),
      writer: new JsonWriter(schema, this.#limits, this.#forRequests),
    };
    this.#codecs.set(schema, codec);
    return codec;
  }
}
