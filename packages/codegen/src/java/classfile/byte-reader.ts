/** A fault in a class file. Whoever knows the file's name turns it into a `CodegenError`. */
export class ClassFormatError extends Error {}

export function malformed(reason: string): never {
  throw new ClassFormatError(reason);
}

/** Reads big-endian numbers, and never past the end. */
export class ByteReader {
  readonly #bytes: Buffer;
  #offset = 0;

  constructor(bytes: Uint8Array) {
    this.#bytes = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  }

  u1(): number {
    return this.#bytes.readUInt8(this.skip(1));
  }

  u2(): number {
    return this.#bytes.readUInt16BE(this.skip(2));
  }

  u4(): number {
    return this.#bytes.readUInt32BE(this.skip(4));
  }

  bytes(length: number): Buffer {
    return this.#bytes.subarray(this.skip(length), this.#offset);
  }

  /** Returns the offset of the first byte skipped. */
  skip(length: number): number {
    const start = this.#offset;
    if (length > this.#bytes.length - start) malformed("it ends too early");
    this.#offset += length;
    return start;
  }

  /** Items that follow their count. */
  list<T>(item: (index: number) => T, count = this.u2()): T[] {
    const items: T[] = [];
    while (items.length < count) items.push(item(items.length));
    return items;
  }
}
