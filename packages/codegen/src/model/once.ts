interface Cache<K, V> {
  has(key: K): boolean;
  get(key: K): V | undefined;
  set(key: K, value: V): unknown;
}

/** Computes the value for a key the first time that it is asked for. */
export function once<K, V>(cache: Cache<K, V>, key: K, compute: () => NoInfer<V>): V {
  if (!cache.has(key)) cache.set(key, compute());
  return cache.get(key) as V;
}
