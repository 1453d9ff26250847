/**
 * Each layer around a stream costs a promise for each value, which is more than a small message costs to decode. Our own
 * iterators have these methods beside `next`, and one that a filter puts around them simply lacks them.
 */

export const POLL: unique symbol = Symbol("poll");
export const PUMP: unique symbol = Symbol("pump");

export interface Pollable<T = unknown> extends AsyncIterator<T> {
  /** Takes the next value if it is here. It never throws: the end and failures are left for `next`. */
  [POLL]?(): IteratorYieldResult<T> | undefined;
}

/** Returns whether it wants another value now. */
export type Taker<T = unknown> = (value: T) => boolean;

export interface Pumpable<T = unknown> extends AsyncIterator<T> {
  /** Does what `pump` does. */
  [PUMP]?(take: Taker<T>): Promise<IteratorResult<T>>;
}

/** Gives `take` values until it has had enough or there are no more, and resolves to the last step. */
export async function pump<T>(source: Pumpable<T> | Iterator<T>, take: Taker<T>): Promise<IteratorResult<T>> {
  if (PUMP in source && source[PUMP] !== undefined) return source[PUMP](take);
  for (;;) {
    const step = await source.next();
    if (step.done || !take(step.value)) return step;
  }
}
