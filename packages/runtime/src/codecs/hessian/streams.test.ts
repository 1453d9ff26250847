import { describe, expect, test } from "vitest";
import { DEFAULT_LIMITS } from "../../core/limits.js";
import { Schema } from "../../schema/schema.js";
import { Decoder } from "./decoder.js";
import { Encoder } from "./encoder.js";
import { decode, decoderOf, encode, schema } from "./testing/fixtures.js";

const NODE = schema.resolve("t.Node");
const STRING = schema.resolve("String");

describe("an encoder and a decoder", () => {
  test("share their tables across a body, with the schema set midway", () => {
    const node = { name: "a", next: null, any: null };
    const encoder = new Encoder(DEFAULT_LIMITS);
    encoder.begin(schema, 16);
    encoder.writeString("2.0.2");
    encoder.writeNull();
    encoder.writeInt(4);
    encoder.writeValue(NODE, node, "first");
    encoder.writeValue(NODE, node, "second");
    encoder.writeAttachments({ path: "商店", trace: Uint8Array.of(1) });
    const message = encoder.finish();

    const decoder = new Decoder(DEFAULT_LIMITS);
    for (let pass = 0; pass < 2; pass++) {
      decoder.begin(new Schema({}), message, 16, message.length);
      expect([decoder.readString(), decoder.readString(), decoder.readInt()]).toEqual(["2.0.2", null, 4]);
      decoder.schema = schema;
      const first = decoder.readValue(NODE, "first");
      expect(first).toEqual(node);
      expect(decoder.readValue(NODE, "second")).toBe(first);
      expect(decoder.done).toBe(false);
      expect(decoder.readAttachments()).toEqual({ path: "商店", trace: Uint8Array.of(1) });
      expect(decoder.done).toBe(true);
    }
  });

  test("finished messages stay intact through later ones and failures, and a large slab is let go", () => {
    const encoder = new Encoder(DEFAULT_LIMITS);
    const texts = [10, 30_000, 40_000, 1_000_000, 10].map((length, index) => String(index).repeat(length));
    const messages = texts.map((text) => {
      encoder.begin(schema, 16);
      expect(() => encoder.writeValue(NODE, { name: "x".repeat(99), next: 1 }, "node")).toThrow("node.next");
      encoder.begin(schema);
      encoder.writeValue(NODE, { name: text }, "node");
      return encoder.finish();
    });
    expect(messages.map((message) => decode("t.Node", message).name)).toEqual(texts);
    expect(messages.at(-1)?.buffer.byteLength).toBeLessThanOrEqual(64 * 1024);
  });

  test("bytes can be appended as they are, and skipped", () => {
    const head = encode("String", "head");
    const encoder = new Encoder(DEFAULT_LIMITS);
    encoder.begin(schema);
    encoder.writeEncoded(head);
    encoder.writeInt(1);
    const decoder = decoderOf(encoder.finish());
    decoder.position += head.length;
    expect([decoder.readInt(), decoder.done]).toEqual([1, true]);
  });

  test("the decoder stops at the end it was given", () => {
    const bytes = encode("String", "中文");
    const decoder = new Decoder(DEFAULT_LIMITS);
    decoder.begin(schema, bytes, 0, bytes.length - 1);
    expect(() => decoder.readValue(STRING, "text")).toThrow("text: the message ends in the middle of a value");
  });

  test("names that share a place in the cache are told apart", () => {
    const names = ["aXcde", "aYcde", "aXcde", "aécde"];
    const decoder = decoderOf(Buffer.concat(names.map((name) => encode("String", name))));
    expect(names.map(() => decoder.readString())).toEqual(names);
  });

  test("attachments that are not text become text, and a null is left out", () => {
    const sent = { n: 1, l: 2n, b: true, d: { $class: "double", $: 2 }, none: null, list: [1] };
    expect(decoderOf(encode("Object", sent)).readAttachments()).toEqual({
      n: "1",
      l: "2",
      b: "true",
      d: "2",
      list: "[1]",
    });
  });
});

describe("limits", () => {
  const exhausted = (option: string) =>
    expect.objectContaining({ code: "resource_exhausted", message: expect.stringContaining(`limits.${option}`) });

  test("payloadBytes is exact, and stops a value that would never end", () => {
    const limits = { ...DEFAULT_LIMITS, payloadBytes: 102 };
    expect(encode("String", "a".repeat(100), schema, limits)).toHaveLength(102);
    expect(() => encode("String", "a".repeat(101), schema, limits)).toThrow(exhausted("payloadBytes"));
    expect(() => encode("String[]", new Array(2 ** 31), schema, limits)).toThrow(exhausted("payloadBytes"));
  });

  test("nestingDepth is the same both ways", () => {
    const limits = { ...DEFAULT_LIMITS, nestingDepth: 3 };
    expect(decode("Object", encode("Object", [[[]]], schema, limits), schema, limits)).toEqual([[[]]]);
    expect(() => encode("Object", [[[[]]]], schema, limits)).toThrow(exhausted("nestingDepth"));
    expect(() => decode("Object", encode("Object", [[[[]]]]), schema, limits)).toThrow(exhausted("nestingDepth"));
  });
});
