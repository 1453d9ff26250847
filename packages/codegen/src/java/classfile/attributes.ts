import { ByteReader } from "./byte-reader.js";
import type { ConstantPool } from "./constant-pool.js";

/** The attributes of a class, a field, a method or a method's code. Each is parsed only if it is opened. */
export class Attributes {
  readonly pool: ConstantPool;
  readonly #bodies: ReadonlyMap<string, Buffer>;

  constructor(reader: ByteReader, pool: ConstantPool) {
    this.pool = pool;
    this.#bodies = new Map(reader.list(() => [pool.utf8(reader.u2()), reader.bytes(reader.u4())]));
  }

  open(name: string): ByteReader | undefined {
    const body = this.#bodies.get(name);
    return body && new ByteReader(body);
  }

  /** The items of an attribute that is a list; none if it is absent. */
  list<T>(name: string, item: (reader: ByteReader) => T): T[] {
    const reader = this.open(name);
    return reader?.list(() => item(reader)) ?? [];
  }

  /** The generic signature, which only generic declarations have. */
  signature(): string | undefined {
    const reader = this.open("Signature");
    return reader && this.pool.utf8(reader.u2());
  }
}
