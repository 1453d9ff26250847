import type { Limits } from "../../core/limits.js";
import type { Schema } from "../../core/schema/schema.js";
import { type JavaMethod, type Parameter, returnsVoid } from "../../core/service.js";
import { Decoder } from "../../hessian/decoder.js";
import { Encoder } from "../../hessian/encoder.js";

/** Copies the values of one method. It throws for a value that could not be sent. */
export interface Copier {
  arguments(values: readonly unknown[]): unknown[];
  result(value: unknown): unknown;
}

export class JavaCopier {
  readonly #encoder: Encoder;
  readonly #decoder: Decoder;

  constructor(limits: Limits) {
    this.#encoder = new Encoder(limits);
    this.#decoder = new Decoder(limits);
  }

  for(method: JavaMethod): Copier {
    const { schema, parameters, returns: shape } = method;
    const isVoid = returnsVoid(method);
    return {
      arguments: (values) => this.#copy(schema, parameters, values),
      result: (value) => (isVoid ? undefined : this.#copy(schema, [{ name: "result", shape }], [value])[0]),
    };
  }

  #copy(schema: Schema, slots: readonly Pick<Parameter, "name" | "shape">[], values: readonly unknown[]): unknown[] {
    this.#encoder.begin(schema);
    for (const [index, { shape, name }] of slots.entries()) this.#encoder.writeValue(shape, values[index], name);
    const bytes = this.#encoder.finish();
    this.#decoder.begin(schema, bytes, 0, bytes.length);
    return slots.map(({ shape, name }) => this.#decoder.readValue(shape, name));
  }
}
