/** Measures of cost that do not depend on the machine's speed. */
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";

/** The bytes of heap that the result of `make` holds. */
export function heapGrowth(make) {
  setFlagsFromString("--expose-gc");
  const collect = runInNewContext("gc");
  collect();
  const kept = [process.memoryUsage().heapUsed, make()];
  collect();
  return process.memoryUsage().heapUsed - kept[0];
}

/** An array or an object that counts how often its properties are read. */
export function counted(target) {
  let reads = 0;
  const value = new Proxy(target, {
    get(...args) {
      reads++;
      return Reflect.get(...args);
    },
  });
  return { value, reads: () => reads };
}

/** The first 129 of `keyOf(1)`, `keyOf(2)` and so on that V8 puts into bucket 0 of a Map with `buckets`. */
export function collidingKeys(keyOf, buckets = 128) {
  const keys = [];
  for (let index = 1; keys.length < 129; index++) if (v8Hash(keyOf(index)) % buckets === 0) keys.push(keyOf(index));
  return keys;
}

/** Wang's hashes step by step, as a check on the runtime's shorter form. */
function v8Hash(key) {
  if (Number.isInteger(key)) {
    let hash = ~key + (key << 15);
    hash ^= hash >>> 12;
    hash += hash << 2;
    hash ^= hash >>> 4;
    hash = Math.imul(hash, 2057);
    return (hash ^ (hash >>> 16)) & 0x3fffffff;
  }
  const wrap = (value) => BigInt.asUintN(64, value);
  let hash = typeof key === "bigint" ? (key < 0n ? -key : key) : new BigUint64Array(Float64Array.of(key).buffer)[0];
  hash = wrap(~hash + (hash << 18n));
  hash ^= hash >> 31n;
  hash = wrap(hash * 21n);
  hash ^= hash >> 11n;
  hash = wrap(hash + (hash << 6n));
  return Number((hash ^ (hash >> 22n)) & 0x3fffffffn);
}
