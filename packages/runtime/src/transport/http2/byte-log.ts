/** Copies of chunks, end to end. A list of the chunks would hold an object for each, and the buffers that they are part of. */
export class ByteLog {
  length = 0;
  #buffer = Buffer.alloc(0);

  get bytes(): Buffer {
    return this.#buffer.subarray(0, this.length);
  }

  append(chunk: Uint8Array): void {
    const needed = this.length + chunk.length;
    if (needed > this.#buffer.length) this.#buffer = Buffer.concat([this.#buffer], Math.max(needed, 2 * this.length));
    this.#buffer.set(chunk, this.length);
    this.length = needed;
  }
}
