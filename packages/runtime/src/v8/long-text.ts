const CHUNK_LENGTH = 8192;

/** Text that grows by short pieces. V8 keeps 32 bytes for each `+` until the text is read, so it is read by the chunk. */
export class LongText {
  length = 0;
  #chunks = "";
  #last = "";

  add(piece: string): void {
    const { length } = piece;
    this.length += length;
    if (length < CHUNK_LENGTH) this.#last += piece;
    if (length < CHUNK_LENGTH && this.#last.length < CHUNK_LENGTH) return;
    /^/.test(this.#last);
    this.#chunks += length < CHUNK_LENGTH ? this.#last : this.#last + piece;
    this.#last = "";
  }

  toString(): string {
    return this.#chunks + this.#last;
  }
}
