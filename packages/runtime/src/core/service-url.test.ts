import fc from "fast-check";
import { expect, test } from "vitest";
import { formatServiceUrl, parseServiceUrl } from "./service-url.js";

test("values stay as they are, and credentials are dropped", () => {
  expect(parseServiceUrl("DUBBO://ann:secret@[::1]:20880/a.B$C?methods=a,b&rule=x=>y%20z&flag")).toEqual({
    protocol: "dubbo",
    host: "::1",
    port: 20880,
    path: "a.B$C",
    params: new Map([
      ["methods", "a,b"],
      ["rule", "x=>y%20z"],
    ]),
  });
});

test.each([
  "",
  "localhost:20880",
  "dubbo://",
  "dubbo://h:99999",
  "dubbo://ann:secret@h:x?password=secret",
  "dubbo://ann:secret/secret@h",
  "dubbo://ann:secret?secret@h",
  "h:1&password=a@secret",
  "dubbo%3A%2F%2Fh%3Fpassword%3Dsecret",
])("refuses %j without repeating a secret", (text) => {
  expect(() => parseServiceUrl(text)).toThrow(/^expected a URL such as (?!.*secret)/);
});

test("a printed URL parses back", () => {
  const word = fc.stringMatching(/^[a-zA-Z0-9._$-]{1,8}$/);
  const url = fc.record({
    protocol: fc.constantFrom("dubbo", "tri+dns"),
    host: fc.oneof(word, fc.ipV4(), fc.ipV6()),
    port: fc.nat(65535),
    path: word,
    params: fc.array(fc.tuple(word, fc.stringMatching(/^[a-z=/?@:%,中]*$/))).map((pairs) => new Map(pairs)),
  });
  fc.assert(
    fc.property(url, (original) => {
      expect(parseServiceUrl(formatServiceUrl(original))).toEqual(original);
    }),
    { seed: 1 },
  );
});

test.each(["a", "@["])("a million times %j is refused in linear time and in a short message", (piece) => {
  expect(() => parseServiceUrl(`dubbo://${piece.repeat(1e6)}:x`)).toThrow(/^expected a URL.{0,300}$/);
});
