import { ConnectionError } from "./frame.js";

/** A token bucket for something that costs a peer little and us more. A peer that empties it loses its connection. */
export class Allowance {
  readonly #subject: string;
  readonly #burst: number;
  readonly #perSecond: number;
  #left: number;
  #refilledAt = performance.now();

  constructor(subject: string, burst: number, perSecond: number) {
    this.#subject = subject;
    this.#burst = burst;
    this.#perSecond = perSecond;
    this.#left = burst;
  }

  earn(tokens: number): void {
    if (this.#left < this.#burst) this.#left += tokens;
  }

  spend(): void {
    const now = performance.now();
    this.#left = Math.min(this.#burst, this.#left + ((now - this.#refilledAt) * this.#perSecond) / 1000) - 1;
    this.#refilledAt = now;
    if (this.#left < 0) throw new ConnectionError("ENHANCE_YOUR_CALM", `too many ${this.#subject}`);
  }
}
