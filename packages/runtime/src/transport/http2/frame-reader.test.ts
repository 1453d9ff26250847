import fc from "fast-check";
import { expect, test } from "vitest";
import { ConnectionError } from "./frame.js";
import { FrameReader } from "./frame-reader.js";
import { block, frame, request, uint32 } from "./testing/raw-peer.js";

function read(chunks) {
  const events = [];
  const record =
    (name) =>
    (...args) =>
      events.push([name, ...args.map((arg) => arg?.headers ?? arg)]);
  const reader = new FrameReader(new Proxy({}, { get: (_, name) => record(name) }));
  try {
    for (const chunk of chunks) reader.push(chunk, 0);
  } catch (error) {
    expect(error).toBeInstanceOf(ConnectionError);
    events.push(["failed", error.message]);
  }
  return events;
}

test("frames, sound or damaged, mean the same however they are cut, and fail only as a ConnectionError", () => {
  const sound = fc.constantFrom(
    frame("DATA", 0, 1, Buffer.alloc(16_384, 7)),
    frame("DATA", 1, 1),
    frame("HEADERS", 4, 1, request("/a")),
    frame("HEADERS", 4, 3, Buffer.concat([block({ a: "b" }, 0x40), Buffer.of(0xbe)])),
    Buffer.concat([frame("HEADERS", 0, 1, Buffer.of(0x82)), frame("CONTINUATION", 4, 1, Buffer.of(0x84))]),
    frame("WINDOW_UPDATE", 0, 0, uint32(5)),
  );
  const any = fc.tuple(fc.nat(10), fc.nat(255), fc.nat(2), fc.uint8Array()).map((parts) => frame(...parts));
  const frames = fc.array(fc.oneof({ weight: 4, arbitrary: sound }, any), { minLength: 1 });
  fc.assert(
    fc.property(frames, fc.array(fc.nat(30), { maxLength: 40 }), (all, lengths) => {
      const bytes = Buffer.concat([frame("SETTINGS", 0, 0), ...all]);
      let at = 0;
      const chunks = lengths.map((length) => {
        at += length;
        return bytes.subarray(at - length, at);
      });
      const whole = read([bytes]);
      expect(whole.length).toBeGreaterThan(0);
      expect(JSON.stringify(read([...chunks, bytes.subarray(at)]))).toBe(JSON.stringify(whole));
    }),
    { seed: 5, numRuns: 300 },
  );
});
