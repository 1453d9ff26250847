export interface Deferred<T> {
  readonly promise: Promise<T>;
  readonly resolve: (value: T) => void;
  readonly settled: boolean;
}

/** Node.js 20 lacks `Promise.withResolvers`. */
export function deferred<T>(): Deferred<T> {
  let resolvePromise: (value: T) => void;
  const result = {
    promise: new Promise<T>((resolve) => {
      resolvePromise = resolve;
    }),
    resolve(value: T): void {
      result.settled = true;
      resolvePromise(value);
    },
    settled: false,
  };
  return result;
}
