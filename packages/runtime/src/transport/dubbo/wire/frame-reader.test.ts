import fc from "fast-check";
import { expect, test } from "vitest";
import { buildFrame } from "./frame.js";
import { FrameReader } from "./frame-reader.js";

function collect(maxBodyBytes) {
  const seen = [];
  const reader = new FrameReader(maxBodyBytes, {
    onFrame: ({ idLow, buffer, start, end }) => seen.push([idLow, buffer.toString("hex", start, end)]),
    onOversized: ({ idLow }, bytes) => seen.push([idLow, bytes]),
  });
  return { reader, seen };
}

test("frames come out the same wherever the stream is cut", () => {
  const sizes = fc.array(fc.oneof(fc.nat(40), fc.nat(60_000)), { maxLength: 8 });
  const cuts = fc.array(fc.oneof(fc.integer({ min: 1, max: 20 }), fc.integer({ min: 1, max: 70_000 })), {
    minLength: 1,
  });
  fc.assert(
    fc.property(sizes, cuts, (bodySizes, chunkSizes) => {
      const bodies = bodySizes.map((size, index) => Buffer.alloc(size, `body ${index} `));
      const stream = Buffer.concat(bodies.map((body, idLow) => buildFrame(0xc2, 0, { idHigh: 0, idLow }, body)));
      const { reader, seen } = collect(50_000);
      for (let offset = 0, turn = 0; offset < stream.length; turn++) {
        const chunk = Buffer.from(stream.subarray(offset, offset + chunkSizes[turn % chunkSizes.length]));
        reader.push(chunk);
        offset += chunk.fill(0).length;
      }
      expect(seen).toEqual(bodies.map((body, id) => [id, body.length > 50_000 ? body.length : body.toString("hex")]));
    }),
    { seed: 1 },
  );
});

test("a damaged stream gives the same frames and the same refusal, however it is cut", () => {
  const frames = [0, 5, 30, 150].map((size, idLow) => buildFrame(0xc2, 0, { idHigh: 0, idLow }, Buffer.alloc(size, 7)));
  const damage = fc.array(fc.tuple(fc.nat(100), fc.nat(255)), { minLength: 1, maxLength: 3 });
  const read = (stream, step) => {
    const { reader, seen } = collect(100);
    try {
      for (let offset = 0; offset < stream.length; offset += step) reader.push(stream.subarray(offset, offset + step));
    } catch (error) {
      expect(error.message).toContain("expected a dubbo frame");
      seen.push(error.message);
    }
    return seen;
  };
  fc.assert(
    fc.property(damage, fc.integer({ min: 1, max: 40 }), (changes, step) => {
      const stream = Buffer.concat([...frames, ...frames]);
      for (const [at, byte] of changes) stream[at] = byte;
      expect(read(stream, step)).toEqual(read(stream, stream.length));
    }),
    { seed: 2, numRuns: 500 },
  );
});

test("a length that lies reserves no memory", () => {
  const before = process.memoryUsage().arrayBuffers;
  const readers = Array.from({ length: 100 }, () => collect(2 ** 23).reader);
  for (const reader of readers) reader.push(Buffer.from("dabbc200000000000000000100800000ff", "hex"));
  expect(process.memoryUsage().arrayBuffers - before).toBeLessThan(2 ** 23);
});

test.each(["dabcc200000000000000000100000000", "dabbc2000000000000000001ffffffff"])("refuses the header %s", (hex) => {
  expect(() => collect(100).reader.push(Buffer.from(hex, "hex"))).toThrow(`expected a dubbo frame, got ${hex}`);
});
