import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { expect, test } from "vitest";
import { RpcError } from "../../../core/rpc-error.js";
import { Deframer, frame } from "./framing.js";

const LIMIT = 4096;

function deframe(bytes: Buffer, chunkSizes: number[] = [bytes.length], encoding = "gzip") {
  const deframer = new Deframer(LIMIT);
  deframer.encoding = encoding;
  const messages = [];
  for (let at = 0, turn = 0; at < bytes.length; turn++) {
    const size = chunkSizes[turn % chunkSizes.length];
    deframer.push(bytes.subarray(at, at + size));
    at += size;
    while (deframer.ready) messages.push(deframer.next());
  }
  return { messages, left: deframer.bufferedBytes };
}

function flagged(flag: number, body: Buffer) {
  const framed = frame(body, "identity", Number.POSITIVE_INFINITY);
  framed[0] = flag;
  return framed;
}

const chunkSizes = fc.array(fc.oneof(fc.integer({ min: 1, max: 7 }), fc.integer({ min: 1, max: 5000 })), {
  minLength: 1,
});

test("a frame is a flag, a big-endian length and the message", () => {
  expect(frame(Buffer.from("hi"), "identity", LIMIT).toString("hex")).toBe("00000000026869");
  expect(frame(Buffer.alloc(1000), "gzip", LIMIT).subarray(0, 7).toString("hex")).toMatch(/^01000000..1f8b$/);
  expect(frame(Buffer.from("hi"), "gzip", LIMIT)[0]).toBe(0);
});

test("messages survive any chunking, and later ones never overwrite earlier ones", () => {
  const message = fc.oneof(
    fc.uint8Array({ maxLength: 300 }),
    fc.tuple(fc.nat(LIMIT), fc.nat(255)).map(([length, fill]) => new Uint8Array(length).fill(fill)),
  );
  const sent = fc.array(fc.tuple(message, fc.constantFrom("gzip", "identity")));
  fc.assert(
    fc.property(sent, chunkSizes, (messages, sizes) => {
      const { messages: received, left } = deframe(Buffer.concat(messages.map(([m, c]) => frame(m, c, LIMIT))), sizes);
      expect(received.map((m) => m.toString("hex"))).toEqual(messages.map(([m]) => Buffer.from(m).toString("hex")));
      expect(left).toBe(0);
    }),
    { seed: 3, numRuns: 200 },
  );
});

test("damaged streams give the same messages or the same RpcError, however they are chunked", () => {
  const sound = Buffer.concat(
    [0, 3, 200, 900].map((n) => frame(Buffer.alloc(n, 7), n > 200 ? "gzip" : "identity", LIMIT)),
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
  expect(() => frame(Buffer.alloc(LIMIT + 1), "gzip", LIMIT)).toThrow(exhausted);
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
  const deframers = Array.from({ length: 100 }, () => new Deframer(2 ** 23));
  for (const deframer of deframers) for (const byte of [0, 0, 0x80, 0, 0, 1, 2]) deframer.push(Buffer.of(byte));
  expect(process.memoryUsage().arrayBuffers - before).toBeLessThan(2 ** 20);
  expect(deframers.map(({ bufferedBytes }) => bufferedBytes)).toEqual(Array(100).fill(7));
});

test("the first bytes of the next message do not keep a large one alive", () => {
  const deframer = new Deframer(2 ** 21);
  const next = frame(Buffer.from("next"), "identity", 100);
  deframer.push(Buffer.concat([frame(Buffer.alloc(2 ** 20), "identity", 2 ** 21), next]));
  expect(deframer.next()).toHaveLength(2 ** 20);
  const message = deframer.next();
  expect(message.toString()).toBe("next");
  expect(message.buffer.byteLength).toBeLessThan(2 ** 20);
});
