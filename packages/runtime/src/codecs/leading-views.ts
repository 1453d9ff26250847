const SLOTS = 64;

/** Views of the first bytes of a buffer that is used again and again. Making one costs more than a small message does. */
export class LeadingViews {
  readonly buffer: Buffer;
  readonly #views: (Buffer | undefined)[] = Array(SLOTS).fill(undefined);

  constructor(buffer: Buffer) {
    this.buffer = buffer;
  }

  first(bytes: number): Buffer {
    const slot = bytes % SLOTS;
    let view = this.#views[slot];
    if (view?.length !== bytes) {
      view = this.buffer.subarray(0, bytes);
      this.#views[slot] = view;
    }
    return view;
  }
}
