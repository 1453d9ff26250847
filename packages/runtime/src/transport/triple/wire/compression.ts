/** gRPC's message encodings. Small messages are handled at once, and large ones in the thread pool. */
import { promisify } from "node:util";
import { deflate, deflateSync, gunzip, gunzipSync, gzip, gzipSync, inflate, inflateSync } from "node:zlib";
import type { Compression } from "../../../core/invoker.js";
import { messageOf, RpcError } from "../../../core/rpc-error.js";
import { isRangeError } from "../../../v8/realms.js";
import { type SizeLimit, tooLarge } from "./size-limit.js";

type Algorithm = Exclude<Compression, "identity">;

/** Where a message is to go. */
export interface Destination {
  readonly closed: boolean;
}

/** Our `grpc-accept-encoding`. Java Dubbo's never names `identity`, which lets a provider tell the two apart. */
export const ACCEPTED_ENCODINGS = "identity,gzip,deflate";

/** Gzip's own header and trailer outweigh what it saves on a smaller message. */
const SMALLEST_COMPRESSED_BYTES = 128;
/** Up to this size a message takes about a millisecond, and the trip to the thread pool would not pay. */
const INLINE_BYTES = 32 * 1024;
/** Bounds the memory of half-inflated messages, and leaves two of the pool's four threads to files and DNS. */
const PARALLEL_JOBS = 2;
/** Each chunk is one trip to the pool. */
const CHUNK = { chunkSize: 256 * 1024 };

const ALGORITHMS = {
  gzip: { pack: promisify(gzip), packNow: gzipSync, unpack: promisify(gunzip), unpackNow: gunzipSync },
  deflate: { pack: promisify(deflate), packNow: deflateSync, unpack: promisify(inflate), unpackNow: inflateSync },
};

/** The thread pool is the process's, so its queue is too. */
const waiting = new Set<() => void>();
let running = 0;

async function inTurn<T>(job: () => Promise<T> | T): Promise<T> {
  if (running < PARALLEL_JOBS) running++;
  else await new Promise<void>((resolve) => waiting.add(resolve));
  try {
    return await job();
  } finally {
    const [next] = waiting;
    if (next === undefined) running--;
    else if (waiting.delete(next)) next();
  }
}

/** Throws an `unimplemented` RpcError unless `encoding`, the value of `header`, is understood. */
export function checkEncoding(header: string, encoding: string): void {
  if (encoding === "identity" || Object.hasOwn(ALGORITHMS, encoding)) return;
  throw new RpcError("unimplemented", `${header} ${JSON.stringify(encoding)} is not supported; gzip and deflate are`);
}

/** `wanted`, if the peer's list of encodings has it. */
export function ifAccepted(wanted: Compression, accepted: string | string[] | undefined): Compression {
  if (wanted === "identity") return wanted;
  const refused = /;\s*q=0(?:\.0*)?\s*$/;
  const listed = (item: string): boolean => item.split(";")[0]?.trim() === wanted && !refused.test(item);
  return String(accepted).split(",").some(listed) ? wanted : "identity";
}

/** Whether `compress` would take long enough to hold up other calls. */
export function isSlowToCompress(message: Uint8Array, compression: Compression): boolean {
  return compression !== "identity" && message.length > INLINE_BYTES;
}

/** Returns `message` itself unless compressing makes it smaller. */
export function compress(message: Uint8Array, compression: Compression): Uint8Array {
  if (compression === "identity" || message.length < SMALLEST_COMPRESSED_BYTES) return message;
  return smaller(ALGORITHMS[compression].packNow(message), message);
}

/** Like `compress`, in the thread pool. `message` must not change meanwhile, and is left as it is if `to` closes before its turn. */
export async function compressInPool(
  message: Uint8Array,
  compression: Compression,
  to: Destination | undefined,
): Promise<Uint8Array> {
  if (compression === "identity") return message;
  const pack = () => (to?.closed ? message : ALGORITHMS[compression].pack(message, CHUNK));
  return smaller(await inTurn<Uint8Array>(pack), message);
}

function smaller(packed: Uint8Array, message: Uint8Array): Uint8Array {
  return packed.length < message.length ? packed : message;
}

/** Undefined if the message is too large to inflate without holding up other calls. Throws an RpcError. */
export function inflateSmall(body: Buffer, encoding: string, limit: SizeLimit): Buffer | undefined {
  const algorithm = algorithmOf(encoding);
  // Java Dubbo flags an empty message as compressed and leaves it empty.
  if (body.length === 0) return body;
  if (body.length > INLINE_BYTES) return undefined;
  const maxOutputLength = Math.min(limit.bytes, 4 * INLINE_BYTES);
  try {
    return ALGORITHMS[algorithm].unpackNow(body, { maxOutputLength });
  } catch (cause) {
    if (isRangeError(cause) && maxOutputLength < limit.bytes) return undefined;
    throw inflateError(cause, algorithm, limit);
  }
}

/** `body` is asked for when its turn has come, so that a call which has ended by then costs nothing. */
export function inflateInPool(
  body: () => Buffer | undefined,
  encoding: string,
  limit: SizeLimit,
): Promise<Buffer | undefined> {
  const algorithm = algorithmOf(encoding);
  return inTurn(() => {
    const bytes = body();
    return bytes && ALGORITHMS[algorithm].unpack(bytes, { ...CHUNK, maxOutputLength: limit.bytes });
  }).catch((cause: unknown) => Promise.reject(inflateError(cause, algorithm, limit)));
}

function algorithmOf(encoding: string): Algorithm {
  if (Object.hasOwn(ALGORITHMS, encoding)) return encoding as Algorithm;
  throw new RpcError("internal", `a message is compressed, but grpc-encoding is ${JSON.stringify(encoding)}`);
}

function inflateError(cause: unknown, algorithm: Algorithm, limit: SizeLimit): RpcError {
  if (isRangeError(cause)) return tooLarge("a message, once inflated,", limit);
  return new RpcError("internal", `a message is not valid ${algorithm}: ${messageOf(cause)}`, { cause });
}
