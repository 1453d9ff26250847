/** What may stand for a stream: users pass arrays and generators as well. */
export type AnyIterable<T = unknown> = AsyncIterable<T> | Iterable<T>;

export function isIterable(value: unknown): value is AnyIterable {
  return typeof value === "object" && value !== null && (Symbol.asyncIterator in value || Symbol.iterator in value);
}

export function iteratorOf<T>(values: AnyIterable<T>): AsyncIterator<T> | Iterator<T> {
  return Symbol.asyncIterator in values ? values[Symbol.asyncIterator]() : values[Symbol.iterator]();
}
