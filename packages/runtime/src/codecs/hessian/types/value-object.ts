import { Fault } from "../../fault.js";
import type { Definition, Input, InstanceReader, Planner } from "../stream/input.js";
import { ClassLayout, type Output } from "../stream/output.js";
import { isObject, NULL, REFERENCE } from "../stream/tags.js";
import type { Codec } from "./codec.js";
import { OTHER_CLASS, refuseMisfit, skipOtherClass } from "./misfit.js";

export function invalidValue(className: string): Fault {
  return new Fault(`a ${className} holds no valid value`);
}

/** One class that a value may travel as. */
export class Form {
  readonly layout: ClassLayout;
  readonly codecs: readonly Codec[];
  /** Makes the value from its fields, in the order of `fields`. An absent one is undefined. */
  readonly build: (parts: never, input: Input) => unknown;

  constructor(className: string, fields: Readonly<Record<string, Codec>>, build: Form["build"]) {
    this.layout = new ClassLayout(className, Object.keys(fields));
    this.codecs = Object.values(fields);
    this.build = build;
  }

  write(output: Output, parts: readonly unknown[]): void {
    output.enterUnshared();
    output.writeObjectStart(this.layout);
    for (let index = 0; index < parts.length; index++) this.codecs[index]?.write(output, parts[index]);
    output.leaveUnshared();
  }
}

/** A type that is an object on the wire and a single value in TypeScript, such as an enum or a `BigDecimal`. */
export class ValueObjectCodec implements Codec, Planner {
  readonly forms: readonly Form[];
  readonly write: Codec["write"];
  readMisfit = refuseMisfit;
  readonly #expected: string;
  readonly #unknown: Codec;

  /** `unknown` reads the fields that no form has. */
  constructor(expected: string, unknown: Codec, forms: readonly Form[], write: Codec["write"]) {
    this.#expected = expected;
    this.#unknown = unknown;
    this.forms = forms;
    this.write = write;
  }

  read(input: Input, _holder?: object, key?: unknown): unknown {
    const tag = input.readTag();
    if (tag === NULL) return null;
    if (tag === REFERENCE) return input.readReference(this, key);
    const value = isObject(tag) ? input.objectAfter(tag, this) : OTHER_CLASS;
    return value === OTHER_CLASS ? this.readMisfit(input, input.tagPosition, key, this.#expected) : value;
  }

  plan({ className, fieldNames }: Definition): InstanceReader {
    const form = this.forms.find(({ layout }) => layout.className === className);
    if (form === undefined) return skipOtherClass;
    const places = fieldNames.map((name) => form.layout.fieldNames.indexOf(name));
    return (input) => {
      const slot = input.enter(this, undefined);
      const parts: unknown[] = [];
      for (const place of places) {
        if (place < 0) this.#unknown.read(input);
        else parts[place] = form.codecs[place]?.read(input);
      }
      const value = form.build(parts as never, input);
      if (value === undefined || value === null) throw invalidValue(className);
      input.settle(slot, this, value);
      input.leave();
      return value;
    };
  }
}
