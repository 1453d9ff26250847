/**
 * V8 hashes numbers and bigints without a secret, so a peer can choose keys that share one bucket of a Map or a Set,
 * where each takes as long as all before it: 2 s of CPU for 20,000 such bigints, against 9 ms, on Node.js 20.
 * This follows V8's hashes to count the keys in each bucket.
 */

/** V8 has a bucket for every two keys at most, so keys that were not chosen to collide never come near this. */
const MAX_IN_BUCKET = 128;

type Keyed = ReadonlyMap<unknown, unknown> | ReadonlySet<unknown>;

const bucketSizes = new WeakMap<Keyed, Uint8Array>();

/** Call it after adding a new key that a peer chose. Throws a RangeError if too many keys collide. */
export function checkKey(collection: Keyed, key: unknown): void {
  if (collection.size > MAX_IN_BUCKET && isNumeric(key)) count(collection, key);
}

export function setEntry(map: Map<unknown, unknown>, key: unknown, value: unknown): void {
  const { size } = map;
  if (map.set(key, value).size > size) checkKey(map, key);
}

function count(collection: Keyed, key: number | bigint): void {
  let sizes = bucketSizes.get(collection);
  if (sizes !== undefined && collection.size <= 2 * sizes.length) {
    addTo(sizes, key);
    return;
  }
  sizes = new Uint8Array(2 ** (31 - Math.clz32(collection.size - 1)));
  bucketSizes.set(collection, sizes);
  for (const each of collection.keys()) if (isNumeric(each)) addTo(sizes, each);
}

/** Versions of V8 differ in the bucket of a bigint, so it counts in both. */
function addTo(sizes: Uint8Array, key: number | bigint): void {
  const hash = hashOf(key);
  addToBucket(sizes, hash);
  if (typeof key === "bigint") addToBucket(sizes, hash ^ hashOfSize(key));
}

function addToBucket(sizes: Uint8Array, hash: number): void {
  const bucket = hash & (sizes.length - 1);
  const size = (sizes[bucket] as number) + 1;
  if (size > MAX_IN_BUCKET) throw new RangeError(`more than ${MAX_IN_BUCKET} keys of a map collide in their hash`);
  sizes[bucket] = size;
}

function isNumeric(key: unknown): key is number | bigint {
  return typeof key === "number" || typeof key === "bigint";
}

/** Sums and shifts that go through this array stay in 64 bits, and V8 makes no bigints for them. */
const bits = new BigUint64Array(1) as BigUint64Array & { 0: bigint };
const double = new Float64Array(bits.buffer);

/** Thomas Wang's integer hashes, which V8 calls `ComputeUnseededHash` and `ComputeLongHash`. */
export function hashOf(key: number | bigint): number {
  if (typeof key === "bigint") bits[0] = key < 0n ? -key : key;
  else if ((key | 0) === key) return hashOfInt(key);
  else double[0] = key;
  bits[0] = (bits[0] << 18n) - bits[0] - 1n;
  bits[0] = (bits[0] ^ (bits[0] >> 31n)) * 21n;
  bits[0] = (bits[0] ^ (bits[0] >> 11n)) * 65n;
  return Number((bits[0] ^ (bits[0] >> 22n)) & 0x3fffffffn);
}

/** Of a bigint's sign and its count of 64-bit digits. The V8 of Node.js 24 mixes this into `hashOf`, by exclusive or. */
export function hashOfSize(key: bigint): number {
  const isNegative = key < 0n;
  const isLong = BigInt.asIntN(64, key) === key;
  const digits = isLong ? Number(key !== 0n) : Math.ceil((isNegative ? -key : key).toString(16).length / 16);
  return hashOfInt(isNegative ? digits | (1 << 30) : digits);
}

function hashOfInt(key: number): number {
  let hash = (key << 15) + ~key;
  hash = Math.imul(hash ^ (hash >>> 12), 5);
  hash = Math.imul(hash ^ (hash >>> 4), 2057);
  return (hash ^ (hash >>> 16)) & 0x3fffffff;
}
