import type { Input } from "./input.js";

/** Reads the fields of one object, whose tag has been read. */
export type InstanceReader = (input: Input) => unknown;

export interface Planner {
  /** Matches a peer's class with a declared type. It runs once for each pair, and throws if they do not fit. */
  plan(definition: Definition): InstanceReader;
}

/** A class as a peer defined it. */
export class Definition {
  readonly className: string;
  readonly fieldNames: readonly string[];
  #planner: Planner | undefined;
  #reader: InstanceReader | undefined;
  #readers: WeakMap<Planner, InstanceReader> | undefined;

  constructor(className: string, fieldNames: readonly string[]) {
    this.className = className;
    this.fieldNames = fieldNames;
  }

  readerFor(planner: Planner): InstanceReader {
    if (planner === this.#planner) return this.#reader as InstanceReader;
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
}

const BUCKETS = 128;
const BUCKET_SIZE = 4;
const MAX_CACHED_BYTES = 4096;

interface CachedDefinition {
  readonly bytes: Uint8Array;
  readonly definition: Definition;
}

/** Recognises the definitions of earlier messages by their bytes, so that their plans are used again. */
export class DefinitionCache {
  readonly #buckets: (CachedDefinition[] | undefined)[] = new Array(BUCKETS).fill(undefined);

  /** The definition whose bytes, after its tag, are at `start`. */
  find(buffer: Buffer, start: number, end: number): CachedDefinition | undefined {
    const bucket = this.#buckets[bucketOf(buffer, start)];
    if (bucket === undefined) return undefined;
    for (const cached of bucket) {
      const { bytes } = cached;
      if (start + bytes.length > end) continue;
      let same = 0;
      while (same < bytes.length && bytes[same] === buffer[start + same]) same++;
      if (same === bytes.length) return cached;
    }
    return undefined;
  }

  add(definition: Definition, buffer: Buffer, start: number, end: number): void {
    if (end - start > MAX_CACHED_BYTES) return;
    const index = bucketOf(buffer, start);
    const older = this.#buckets[index]?.slice(0, BUCKET_SIZE - 1) ?? [];
    this.#buckets[index] = [{ bytes: new Uint8Array(buffer.subarray(start, end)), definition }, ...older];
  }
}

/** Hashes the end of the class's name, where names differ most, and the number of fields after it. */
function bucketOf(buffer: Buffer, start: number): number {
  const tag = buffer[start] ?? 0;
  const last = tag < 0x20 ? start + 1 + tag : start + 2 + (buffer[start + 1] ?? 0);
  let hash = last - start;
  for (let at = Math.max(start, last - 6); at <= last; at++) hash = (hash * 31 + (buffer[at] ?? 0)) & 0xffffff;
  return hash % BUCKETS;
}
