const LARGEST_BATCH = 16;
/** A batch whose answers add up to this is followed by a single call. */
const LARGE_BYTES = 256 * 1024;
const SETTLED = Promise.resolve();

/**
 * Starts the calls of one connection in batches, each after the promise jobs of the one before. One read can bring a
 * thousand calls. Started together, all would pass the backlog and the queue before the first had shown its cost.
 */
export class Pacer {
  readonly #waiting: (() => void)[] = [];
  #batch = 1;
  #started = 0;
  #answeredBytes = 0;

  /** Undefined if the call may start at once. */
  admit(): Promise<void> | undefined {
    if (this.#started === this.#batch) return new Promise((resolve) => this.#waiting.push(resolve));
    if (this.#started++ === 0) void SETTLED.then(this.#awaitJobs);
    return undefined;
  }

  answered(bytes: number): void {
    this.#answeredBytes += bytes;
  }

  /** A tick that a promise job asks for comes after them all. */
  readonly #awaitJobs = (): void => process.nextTick(this.#nextBatch);

  readonly #nextBatch = (): void => {
    if (this.#answeredBytes >= LARGE_BYTES) this.#batch = 1;
    else if (this.#started === this.#batch) this.#batch = Math.min(2 * this.#batch, LARGEST_BATCH);
    this.#answeredBytes = 0;
    this.#started = Math.min(this.#batch, this.#waiting.length);
    if (this.#started === 0) return;
    for (const start of this.#waiting.splice(0, this.#started)) start();
    void SETTLED.then(this.#awaitJobs);
  };
}
