/** The parsers that have no fuzz test beside their source. */

import fc from "fast-check";
import { expect, test } from "vitest";
import { encode, schema } from "../../packages/runtime/src/codecs/hessian/testing/fixtures.js";
import { jsonAllowance } from "../../packages/runtime/src/codecs/json/json-cost.js";
import { parseJson } from "../../packages/runtime/src/codecs/json/parse-json.js";
import { readMessage } from "../../packages/runtime/src/codecs/protobuf/proto-json.js";
import { registry } from "../../packages/runtime/src/codecs/protobuf/testing/kinds.js";
import { DEFAULT_LIMITS } from "../../packages/runtime/src/core/limits.js";
import { parseServiceUrl } from "../../packages/runtime/src/core/service-url.js";
import { fromBean, toBean } from "../../packages/runtime/src/generic/bean.js";
import { generalize } from "../../packages/runtime/src/generic/generalize.js";
import { toJsonText } from "../../packages/runtime/src/generic/json-text.js";
import { Realizer } from "../../packages/runtime/src/generic/realizer.js";
import { parseRegistryAddress } from "../../packages/runtime/src/registry/registry-address.js";
import { parseOverrideRule } from "../../packages/runtime/src/rules/parse-override.js";
import { parseRule } from "../../packages/runtime/src/rules/parse-rule.js";
import { compileJavaPattern } from "../../packages/runtime/src/text/java-pattern.js";
import { readFastjson2String } from "../../packages/runtime/src/transport/dubbo/wire/fastjson2.js";
import { fuzz, mutationOf, textOf } from "./text.js";

test("a fastjson2 body gives a text no longer than itself, or nothing", () => {
  const body = fc.tuple(fc.integer({ min: 0x45, max: 0x82 }), fc.uint8Array());
  fc.assert(
    fc.property(body, fc.nat(20), ([type, rest], length) => {
      const bytes = Buffer.from([0, 0, 0, 0, type, ...rest]).subarray(0, length);
      expect((readFastjson2String(bytes) ?? "").length).toBeLessThanOrEqual(bytes.length);
    }),
    { seed: 1, numRuns: 1000 },
  );
});

const url = mutationOf(
  "dubbo://me:pw@host:20880/a.B?x=1&y=%20",
  "zookeeper://[::1]:2181,b:2/root?backup=c:3&timeout=5",
);

test("service URLs", () => fuzz(url, (text) => expect(parseServiceUrl(text).port).toBeLessThan(65536)));

test("registry addresses", () => fuzz(url, parseRegistryAddress));

test("Java's regular expressions", () => {
  const pattern = textOf(
    ..."a.*+?|()[]^$-{}2,",
    "\\",
    "\\Q",
    "\\E",
    "\\p{Alpha}",
    "\\p{IsHan}",
    "(?=",
    "(?i)",
    "\\1",
    "&&",
  );
  return fuzz(pattern, (text) => compileJavaPattern(text)("aaaa-2"), 300);
});

const consumer = parseServiceUrl("consumer://127.0.0.1/a.B?application=shop");

test("tag rules", () => {
  const rule = mutationOf(
    "{configVersion: v3.0, force: true, tags: [{name: gray, match: [{key: env, value: {regex: g.*}}]}]}",
    "{enabled: true, tags: [&t {name: gray, addresses: ['127.0.0.1:20880', 127.0.*.1-9]}, *t]}",
  );
  return fuzz(rule, async (text) => {
    const { tags } = await parseRule({ kind: "tag", key: "shop", text }, consumer);
    for (const tag of tags) tag.includes(consumer);
  });
});

test("condition rules", () => {
  const rule = mutationOf(
    "{force: true, conditions: ['method = get* & arguments[0] = 1~5 => host != 127.0.0.1,$host']}",
    "{configVersion: v3.1, conditions: [{from: {match: region=a}, to: [{match: env=b, weight: 10}]}]}",
  );
  return fuzz(rule, (text) => parseRule({ kind: "condition", key: "a.B::", text }, consumer));
});

test("a rule that nests without end is refused before the call stack ends", async () => {
  await expect(parseOverrideRule("- ".repeat(32_000))).rejects.toThrow("more than 256 deep");
});

test("override rules", () => {
  const rule = mutationOf(
    "{configVersion: v2.7, scope: service, key: a.B, configs: [{addresses: [0.0.0.0], side: consumer, parameters: {timeout: 5}}]}",
    "{configVersion: v3.0, scope: application, key: shop, configs: [{match: {address: {cird: 127.0.0.0/8}, param: [{key: a, value: {exact: b}}]}, parameters: {weight: 1}}]}",
  );
  return fuzz(rule, parseOverrideRule);
});

test("protobuf's JSON", () => {
  const [send] = registry.getService("kinds.Batches").methods;
  const json = mutationOf(
    '{"scalars":[{"aInt64":9007199254740993,"aBytes":"AQ=="}],"collections":[{"by_int":{"1023":"a"},"longs":[1]}]}',
    '{"any":[{"@type":"x/google.protobuf.Any","value":{"@type":"x/kinds.Tree","children":[{"number":1.0}]}}]}',
    '{"wellKnown":[{"json":{"a":[null,{"1":true}]},"wrapped":"1"}],"tree":{"time":"2024-02-29T00:00:00Z"}}',
  );
  // The padding makes the message large enough to be priced.
  const read = (text) => ({ ...(parseJson(text, 256) as object), padding: "x".repeat(1024) });
  return fuzz(json, (text) => readMessage(send, send.input, read(text), jsonAllowance(DEFAULT_LIMITS)));
});

const KEYS = ["class", "$class", "$", "name", "next", "any", "items", "id", "pet", "message", "__proto__", "toString"];
const WORDS = ["t.Node", "t.Dog", "t.Color", "RED", "byte", "[long", "java.math.BigDecimal", "1", "2024-02-29", ""];
const { value } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 4 },
    fc.constantFrom(null, true, 0, 1.5, 2n ** 70n, new Date(0), Uint8Array.of(1), ...WORDS),
    fc.array(tie("value"), { maxLength: 3 }),
    fc.array(fc.tuple(fc.constantFrom(...KEYS), tie("value")), { maxLength: 3 }).map(Object.fromEntries),
    fc.array(fc.tuple(tie("value"), tie("value")), { maxLength: 2 }).map((entries) => new Map(entries)),
    fc.record({
      $class: fc.constant("org.apache.dubbo.common.beanutil.JavaBeanDescriptor"),
      className: fc.constantFrom(...WORDS),
      type: fc.nat(8),
      properties: tie("value"),
    }),
  ),
}));
const TYPES = ["Object", "t.Node", "t.Order", "t.Home", "t.Color", "byte[]", "char[]", "long", "java.util.Date"];
const type = fc.constantFrom(...TYPES, "java.time.Year", "java.util.Map<Long, t.Node>", "java.util.Map<String, ?>");

test("generic arguments", () =>
  fuzz(
    fc.tuple(value, type),
    ([given, name]) => {
      const plain = fromBean(structuredClone(given), DEFAULT_LIMITS);
      encode(name, new Realizer(schema, DEFAULT_LIMITS).realize(plain, schema.resolve(name), "value"));
    },
    2000,
  ));

test.each([
  ["maps", (given) => generalize(given, schema, DEFAULT_LIMITS, "getters")],
  ["beans", (given) => toBean(given, DEFAULT_LIMITS, { schema })],
  ["JSON", (given) => expect(() => JSON.parse(toJsonText(given, DEFAULT_LIMITS))).not.toThrow(SyntaxError)],
])("generic results as %s", (_form, convert) => fuzz(value, convert));
