import { expect, test } from "vitest";
import { FrameWriter } from "./frame-writer.js";

/** The number of frames in each write, when `count` frames of `bytes` are written in one turn. */
async function batchesOf(count, bytes, inFlight?) {
  const writes = [];
  const writer = new FrameWriter({
    writable: true,
    writableLength: 0,
    write: (batch) => writes.push(Buffer.from(batch)),
  });
  const frames = Array.from({ length: count }, (_, index) => Buffer.alloc(bytes, index));
  for (const frame of frames) writer.write(frame, inFlight);
  await new Promise(setImmediate);
  expect(Buffer.concat(writes).equals(Buffer.concat(frames))).toBe(true);
  return writes.map(({ length }) => length / bytes);
}

test.each([
  ["a few frames", 3, 100, 3, [3]],
  ["few calls in flight", 10, 100, 10, [4, 4, 2]],
  ["a quarter of the calls in flight", 20, 100, 32, [8, 8, 4]],
  ["many calls in flight", 40, 100, 1000, [16, 16, 8]],
  ["replies", 40, 100, undefined, [16, 16, 8]],
  ["larger frames", 7, 10_000, undefined, [3, 3, 1]],
  ["frames that are not worth copying", 2, 30_000, undefined, [1, 1]],
])("batches: %s", async (_name, count, bytes, inFlight, batches) => {
  expect(await batchesOf(count, bytes, inFlight)).toEqual(batches);
});
