import fc from "fast-check";
import { expect, test } from "vitest";
import { readAttachments, writeAttachments } from "./attachments.js";

function write(attachments) {
  const headers = {};
  writeAttachments(attachments, headers);
  return headers;
}

function read(headers) {
  const attachments = {};
  readAttachments(headers, attachments);
  return attachments;
}

test("keys are lower-cased and their spellings listed, and bytes are unpadded base64, as in Java", () => {
  expect(write({ TraceId: "a b", key: Uint8Array.of(1, 2, 3, 4) })).toEqual({
    traceid: "a b",
    "key-bin": "AQIDBA",
    "tri-header-convert": '{"traceid":"TraceId"}',
  });
  expect(
    read({ traceid: "x", "key-bin": "AQIDBA==", "tri-header-convert": "%7B%22traceid%22%3A%22TraceId%22%7D" }),
  ).toEqual({
    TraceId: "x",
    key: Uint8Array.of(1, 2, 3, 4),
  });
});

test("any text and any bytes come back unchanged, in headers that HTTP/2 allows", () => {
  const key = fc.stringMatching(/^x[\w.+%-]{0,8}(-bin)?$/);
  const value = fc.oneof(fc.string(), fc.string({ unit: "binary" }), fc.uint8Array());
  const entries = fc.uniqueArray(fc.tuple(key, value), { selector: ([name]) => name.toLowerCase() });
  fc.assert(
    fc.property(entries, (pairs) => {
      const headers = write(Object.fromEntries(pairs));
      for (const header of Object.values(headers)) expect(header).toMatch(/^(?! )[ -~\xa0-\xff]*(?<! )$/);
      expect(read(headers)).toEqual(Object.fromEntries(pairs));
    }),
    { seed: 5, numRuns: 300 },
  );
});

test("attachments can neither set nor show the protocol's own headers", () => {
  expect(
    write({ "Content-Type": "a", "grpc-status": "0", "grpc-status-details": Uint8Array.of(1), group: "g" }),
  ).toEqual({});
  expect(read({ ":path": "/", te: "trailers", "tri-service-group": "g", "group-bin": "AA" })).toEqual({});
});

test("a key that is no header name, and attachments that are too large, are refused", () => {
  expect(() => write({ "a b": "c" })).toThrow('the attachment key "a b" cannot be an HTTP header name');
  expect(() => write({ ":path": "/other" })).toThrow(expect.objectContaining({ code: "invalid_argument" }));
  expect(() => write({ a: "x".repeat(40_000) })).toThrow(expect.objectContaining({ code: "resource_exhausted" }));
});

test("a peer cannot reach a prototype or rename a key", () => {
  const headers = Object.assign(Object.create(null), {
    "__proto__-bin": "AA",
    "a-bin": "AA",
    b: "1",
    "tri-header-convert": '{"a":"__proto__","b":"token"}',
  });
  const attachments = read(headers);
  expect(Object.getPrototypeOf(attachments)).toBe(Object.prototype);
  expect(attachments).toEqual({ a: Uint8Array.of(0), b: "1" });
  for (const broken of ["{", "null", "7"]) expect(read({ b: "1", "tri-header-convert": broken })).toEqual({ b: "1" });
});
