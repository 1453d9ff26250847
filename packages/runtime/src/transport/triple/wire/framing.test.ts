import { deflateSync, gzipSync } from "node:zlib";
import fc from "fast-check";
import { expect, test } from "vitest";
import { RpcError } from "../../../core/rpc-error.js";
import { Deframer, frame } from "./framing.js";

const LIMIT = 4096;
const limit = (bytes: number) => ({ bytes, option: "payloadBytes" });

function deframe(bytes: Buffer, chunkSizes: number[] = [bytes.length], encoding = "gzip") {
  const deframer = new Deframer(limit(LIMIT));
  deframer.encoding = encoding;
  const messages = [];
  for (let at = 0, turn = 0; at < bytes.length; turn++) {
    const size = chunkSizes[turn % chunkSizes.length];
    deframer.push(bytes.subarray(at, at + size));
    at += size;
    while (deframer.ready && deframer.inflate() === undefined) messages.push(deframer.next());
  }
  return { messages, left: deframer.bufferedBytes };
}

function flagged(flag: number, body: Buffer) {
  const framed = frame(body, "identity", limit(Number.POSITIVE_INFINITY));
  framed[0] = flag;
  return framed;
}

const chunkSizes = fc.array(fc.oneof(fc.integer({ min: 1, max: 7 }), fc.integer({ min: 1, max: 5000 })), {
  minLength: 1,
});

test("a frame is a flag, a big-endian length and the message", () => {
  expect(frame(Buffer.from("hi"), "identity", limit(LIMIT)).toString("hex")).toBe("00000000026869");
  expect(frame(Buffer.alloc(1000), "gzip", limit(LIMIT)).subarray(0, 7).toString("hex")).toMatch(/^01000000..1f8b$/);
  expect(frame(Buffer.from("hi"), "gzip", limit(LIMIT))[0]).toBe(0);
});

test("messages survive any chunking, and later ones never overwrite earlier ones", () => {
  const message = fc.oneof(
    fc.uint8Array({ maxLength: 300 }),
    fc.tuple(fc.nat(LIMIT), fc.nat(255)).map(([length, fill]) => new Uint8Array(length).fill(fill)),
  );
  const sent = fc.array(fc.tuple(message, fc.constantFrom("gzip", "identity")));
  fc.assert(
    fc.property(sent, chunkSizes, (messages, sizes) => {
      const { messages: received, left } = deframe(
        Buffer.concat(messages.map(([m, c]) => frame(m, c, limit(LIMIT)))),
        sizes,
      );
      expect(received.map((m) => m.toString("hex"))).toEqual(messages.map(([m]) => Buffer.from(m).toString("hex")));
      expect(left).toBe(0);
    }),
    { seed: 3, numRuns: 200 },
  );
});

test("damaged streams give the same messages or the same RpcError, however they are chunked", () => {
  const sound = Buffer.concat(
    [0, 3, 200, 900].map((n) => frame(Buffer.alloc(n, 7), n > 200 ? "gzip" : "identity", limit(LIMIT))),
  );
  const outcome = (bytes, sizes) => {
    try {
      return deframe(bytes, sizes);
    } catch (error) {
      expect(error).toBeInstanceOf(RpcError);
      return error.message;
    }
  };
  const damage = fc.array(fc.tuple(fc.nat(sound.length - 1), fc.nat(255)), { minLength: 1, maxLength: 12 });
  fc.assert(
    fc.property(damage, chunkSizes, (changes, sizes) => {
      const bytes = Buffer.from(sound);
      for (const [at, value] of changes) bytes[at] = value;
      expect(outcome(bytes, sizes)).toEqual(outcome(bytes, [bytes.length]));
    }),
    { seed: 4, numRuns: 500 },
  );
});

test("the limit holds for sending, for an announced length and after inflating", () => {
  const exhausted = expect.objectContaining({ code: "resource_exhausted" });
  expect(() => frame(Buffer.alloc(LIMIT + 1), "gzip", limit(LIMIT))).toThrow(exhausted);
  expect(() => deframe(Buffer.from("00ffffffff", "hex"))).toThrow(exhausted);
  expect(() => deframe(flagged(1, gzipSync(Buffer.alloc(LIMIT + 1))))).toThrow(exhausted);
  expect(deframe(flagged(1, gzipSync(Buffer.alloc(LIMIT)))).messages[0]).toHaveLength(LIMIT);
});

test("a bad flag, bad gzip and compression that was not announced are named", () => {
  expect(() => deframe(flagged(2, Buffer.from("x")))).toThrow("compressed flag 2");
  expect(() => deframe(flagged(1, Buffer.from("not gzip")))).toThrow("not valid gzip");
  expect(() => deframe(flagged(1, gzipSync("x")), [99], "snappy")).toThrow('grpc-encoding is "snappy"');
});

test("an announced length allocates nothing", () => {
  const before = process.memoryUsage().arrayBuffers;
  const deframers = Array.from({ length: 100 }, () => new Deframer(limit(2 ** 23)));
  for (const deframer of deframers) for (const byte of [0, 0, 0x80, 0, 0, 1, 2]) deframer.push(Buffer.of(byte));
  expect(process.memoryUsage().arrayBuffers - before).toBeLessThan(2 ** 20);
  expect(deframers.map(({ bufferedBytes }) => bufferedBytes)).toEqual(Array(100).fill(7));
});

test("the first bytes of the next message do not keep a large one alive", () => {
  const deframer = new Deframer(limit(2 ** 21));
  const next = frame(Buffer.from("next"), "identity", limit(100));
  deframer.push(Buffer.concat([frame(Buffer.alloc(2 ** 20), "identity", limit(2 ** 21)), next]));
  expect(deframer.next()).toHaveLength(2 ** 20);
  const message = deframer.next();
  expect(message.toString()).toBe("next");
  expect(message.buffer.byteLength).toBeLessThan(2 ** 20);
});

test("deflate is zlib's format", () => {
  const text = Buffer.from("abc".repeat(100));
  expect(frame(text, "deflate", limit(LIMIT))).toEqual(flagged(1, deflateSync(text)));
  expect(deframe(flagged(1, deflateSync(text)), [7], "deflate").messages).toEqual([text]);
  expect(() => deframe(flagged(1, gzipSync(text)), [7], "deflate")).toThrow("not valid deflate");
});

function holding(bytes: Buffer, limitBytes: number, encoding = "gzip") {
  const deframer = new Deframer(limit(limitBytes));
  deframer.encoding = encoding;
  deframer.push(bytes);
  return deframer;
}

test.each(["gzip", "deflate"])("a large message takes %s in the thread pool, both ways", async (encoding) => {
  const message = Buffer.alloc(2 ** 20, 7);
  const framing = frame(message, encoding, limit(2 ** 20));
  expect(framing).toBeInstanceOf(Promise);
  message.fill(0);
  const deframer = holding(await framing, 2 ** 20, encoding);
  const inflating = deframer.inflate();
  expect(inflating).toBeInstanceOf(Promise);
  await inflating;
  expect(deframer.next().equals(Buffer.alloc(2 ** 20, 7))).toBe(true);
});

test("the limit holds in the thread pool, and a message that was dropped meanwhile stays dropped", async () => {
  const bomb = flagged(1, gzipSync(Buffer.alloc(2 ** 20 + 1)));
  const deframers = Array.from({ length: 6 }, () => holding(bomb, 2 ** 20));
  const inflating = deframers.map((deframer) => deframer.inflate());
  for (const deframer of deframers.slice(1, 5)) deframer.clear();
  await Promise.all(inflating);
  expect(deframers.map(({ ready }) => ready)).toEqual([true, false, false, false, false, true]);
  expect(() => deframers[5].next()).toThrow("once inflated, exceeds limits.payloadBytes (1048576)");
});
