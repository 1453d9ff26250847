import type { Limits } from "../core/limits.js";
import { namedSerializations } from "../core/serialization-names.js";
import type { ServiceUrl } from "../core/service-url.js";
import type { Decoder, Encoder, Format, Serialization } from "./serialization.js";

/** A serialization whose code is loaded on first use. */
export function lazySerialization(id: number, name: string, load: () => Promise<Format>): Serialization {
  let format: Format | undefined;
  let loading: Promise<void> | undefined;
  const loaded = (): Format => {
    if (format === undefined) throw new Error(`the serialization ${name} has not been loaded`);
    return format;
  };
  return {
    id,
    name,
    wrapperName: name,
    load() {
      if (format !== undefined) return undefined;
      loading ??= load().then((result) => {
        format = result;
      });
      return loading;
    },
    createEncoder: (limits) => loaded().createEncoder(limits),
    createDecoder: (limits) => loaded().createDecoder(limits),
  };
}

/** A serialization at work. Its encoder and decoder hold state, and each is built on first use. */
export class Serializer {
  readonly serialization: Serialization;
  readonly #limits: Limits;
  #encoder: Encoder | undefined;
  #decoder: Decoder | undefined;

  constructor(serialization: Serialization, limits: Limits) {
    this.serialization = serialization;
    this.#limits = limits;
  }

  get encoder(): Encoder {
    this.#encoder ??= this.serialization.createEncoder(this.#limits);
    return this.#encoder;
  }

  get decoder(): Decoder {
    this.#decoder ??= this.serialization.createDecoder(this.#limits);
    return this.#decoder;
  }
}

/** The serializations that one client or server speaks. */
export class Serializers {
  readonly all: readonly Serializer[];
  readonly #byId: (Serializer | undefined)[] = [];

  constructor(serializations: readonly Serialization[], limits: Limits) {
    this.all = serializations.map((serialization) => new Serializer(serialization, limits));
    for (const each of this.all) this.#byId[each.serialization.id] = each;
  }

  /** The first, which is used where no peer has chosen. */
  get default(): Serializer {
    const first = this.all[0];
    if (first === undefined) throw new Error("a Java method needs a serialization, and none was given");
    return first;
  }

  /** For messages. */
  get names(): string {
    return this.all
      .map(({ serialization }) => serialization.name)
      .join(", ")
      .replace(/, (?=\w+$)/, " or ");
  }

  byId(id: number): Serializer | undefined {
    return this.#byId[id];
  }

  byName(name: string): Serializer | undefined {
    return this.all.find(({ serialization }) => serialization.name === name || serialization.wrapperName === name);
  }

  /** The first that a provider's URL asks for and that is spoken here, or else the default. */
  preferredBy({ params }: ServiceUrl): Serializer {
    return (
      namedSerializations(params)
        .map((name) => this.byName(name))
        .find(Boolean) ?? this.default
    );
  }
}
