import type { Decoder, Encoder, Serialization } from "../../codecs/serialization.js";
import type { Limits } from "../../core/limits.js";
import { type JavaMethod, type Parameter, returnsVoid } from "../../core/service.js";
import type { Schema } from "../../schema/schema.js";

/** Copies the values of one method. It throws for a value that could not be sent. */
export interface Copier {
  arguments(values: readonly unknown[]): unknown[];
  result(value: unknown): unknown;
}

interface Side {
  readonly schema: Schema;
  readonly slots: readonly Pick<Parameter, "name" | "shape">[];
}

export class JavaCopier {
  readonly #encoder: Encoder;
  readonly #decoder: Decoder;

  constructor(serialization: Serialization, limits: Limits) {
    this.#encoder = serialization.createEncoder(limits);
    this.#decoder = serialization.createDecoder(limits);
  }

  /** Each side writes and reads by its own types, which differ if the caller holds a generic base interface. */
  between(caller: JavaMethod, served: JavaMethod): Copier {
    const request = ({ schema, parameters }: JavaMethod): Side => ({ schema, slots: parameters });
    const reply = ({ schema, returns }: JavaMethod): Side => ({ schema, slots: [{ name: "result", shape: returns }] });
    return {
      arguments: (values) => this.#copy(request(caller), request(served), values),
      result: (value) => (returnsVoid(caller) ? undefined : this.#copy(reply(served), reply(caller), [value])[0]),
    };
  }

  #copy(from: Side, to: Side, values: readonly unknown[]): unknown[] {
    this.#encoder.begin(from.schema);
    for (const [index, { shape, name }] of from.slots.entries()) this.#encoder.writeValue(shape, values[index], name);
    const bytes = this.#encoder.finish();
    this.#decoder.begin(to.schema, bytes, 0, bytes.length);
    return to.slots.map(({ shape, name }) => this.#decoder.readValue(shape, name));
  }
}
