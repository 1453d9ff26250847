/** Class definitions, and the readers that were planned for them. `Input` is the stream that those read. */

/** Reads the fields of one object, whose tag has been read. */
export type InstanceReader<Input> = (input: Input) => unknown;

export interface Planner<Input> {
  /** Matches a peer's class with a declared type. It runs once for each pair, and throws if they do not fit. */
  plan(definition: Definition<Input>): InstanceReader<Input>;
}

/** A class as this side knows it. */
export interface Layout {
  readonly className: string;
  readonly fieldNames: readonly string[];
}

/** A class as a peer defined it. */
export class Definition<Input> {
  readonly className: string;
  readonly fieldNames: readonly string[];
  #planner: Planner<Input> | undefined;
  #reader: InstanceReader<Input> | undefined;
  #readers: WeakMap<Planner<Input>, InstanceReader<Input>> | undefined;
  #layout: Layout | undefined;
  #places: readonly number[] | undefined;

  constructor(className: string, fieldNames: readonly string[]) {
    this.className = className;
    this.fieldNames = fieldNames;
  }

  readerFor(planner: Planner<Input>): InstanceReader<Input> {
    if (planner === this.#planner) return this.#reader as InstanceReader<Input>;
    const reader = this.#readers?.get(planner) ?? planner.plan(this);
    if (this.#planner === undefined) {
      this.#planner = planner;
      this.#reader = reader;
    } else {
      this.#readers ??= new WeakMap();
      this.#readers.set(planner, reader);
    }
    return reader;
  }

  /** For each of its fields, the place in `layout`. Undefined unless the two have the same name and fields. */
  placesOf(layout: Layout): readonly number[] | undefined {
    if (layout !== this.#layout) this.#compare(layout);
    return this.#places;
  }

  #compare(layout: Layout): void {
    const { className, fieldNames } = this;
    const isAlike =
      className === layout.className &&
      fieldNames.length === layout.fieldNames.length &&
      layout.fieldNames.every((name) => fieldNames.includes(name));
    this.#layout = layout;
    this.#places = isAlike ? fieldNames.map((name) => layout.fieldNames.indexOf(name)) : undefined;
  }
}

const BUCKETS = 128;
const BUCKET_SIZE = 4;
const MAX_CACHED_BYTES = 4096;

interface CachedDefinition<Input> {
  readonly definition: Definition<Input>;
  /** In bytes. */
  readonly length: number;
  /** The bytes, four at a time. The last word ends with them, so it may overlap the one before. */
  readonly words: Int32Array;
}

/** Recognises the definitions of earlier messages by their bytes, so that their plans are used again. */
export class DefinitionCache<Input> {
  readonly #buckets: (CachedDefinition<Input>[] | undefined)[] = new Array(BUCKETS).fill(undefined);

  /** The definition whose bytes, after its tag, are at `start`. */
  find(view: DataView, start: number, end: number): CachedDefinition<Input> | undefined {
    const bucket = this.#buckets[bucketOf(view, start, end)];
    if (bucket === undefined) return undefined;
    for (const cached of bucket) {
      const { words, length } = cached;
      if (start + length > end) continue;
      const last = words.length - 1;
      let same = 0;
      while (same < last && words[same] === view.getInt32(start + 4 * same, true)) same++;
      if (same === last && words[last] === wordAt(view, start, length, last)) return cached;
    }
    return undefined;
  }

  add(definition: Definition<Input>, view: DataView, start: number, end: number): void {
    const length = end - start;
    if (length < 4 || length > MAX_CACHED_BYTES) return;
    const words = new Int32Array(Math.ceil(length / 4)).map((_, index) => wordAt(view, start, length, index));
    const index = bucketOf(view, start, end);
    this.#buckets[index] = [{ definition, length, words }, ...(this.#buckets[index]?.slice(0, BUCKET_SIZE - 1) ?? [])];
  }
}

function wordAt(view: DataView, start: number, length: number, index: number): number {
  return view.getInt32(start + Math.min(4 * index, length - 4), true);
}

/** Hashes the end of the class's name, where names differ most, and the number of fields after it. */
function bucketOf(view: DataView, start: number, end: number): number {
  if (start + 2 > end) return 0;
  const tag = view.getUint8(start);
  const length = tag < 0x20 ? tag + 2 : view.getUint8(start + 1) + 3;
  if (length < 8 || start + length > end) return 0;
  const hash = view.getInt32(start + length - 4, true) ^ Math.imul(view.getInt32(start + length - 8, true), 31);
  return (Math.imul(hash + length, 0x9e3779b1) >>> 16) % BUCKETS;
}
