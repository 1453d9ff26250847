import { expect, test } from "vitest";
import { parseRuleYaml } from "./rule-fields.js";
import { matchGlob, matchIp, stringMatch } from "./rule-match.js";

test.each([
  [{ exact: "a" }, ["a"], ["ab", "", undefined]],
  [{ prefix: "a" }, ["a", "ab"], ["ba", undefined]],
  [{ regex: "a|b+" }, ["a", "bb"], ["ab", undefined]],
  [{ wildcard: "*" }, ["x", ""], [undefined]],
  [{ wildcard: "a*" }, ["a*"], ["ab"]],
  [{ empty: "true" }, ["", undefined], ["a"]],
  [{ noempty: "true" }, ["a"], ["", undefined]],
  [null, [], ["a", undefined]],
])("stringMatch(%o)", (spec, yes, no) => {
  expect([...yes, ...no].filter(stringMatch(spec))).toEqual(yes);
});

test.each([
  ["*", undefined, true],
  ["a*", "abc", true],
  ["*c", "abc", true],
  ["a*c", "abd", false],
  ["a", undefined, false],
  ["", undefined, true],
])("matchGlob(%s, %s) is %s", (pattern, value, expected) => {
  expect(matchGlob(pattern, value)).toBe(expected);
});

test.each([
  ["10.0.0.0/8", "10.1.2.3", true],
  ["10.0.0.0/8", "11.1.2.3", false],
  ["10.0.0.0/99", "10.1.2.3", false],
  ["10.1.*.1-5", "10.1.2.3", true],
  ["10.1.*.4-5", "10.1.2.3", false],
  ["10.1.2.3:80", "10.1.2.3", true],
  ["10.1.2.3:81", "10.1.2.3", false],
  ["10.1.2", "10.1.2.3", false],
  ["[0:0:0:0:0:0:0:1]:80", "::1", true],
  ["fe80:0:0:0:0:0:0:a-f", "fe80::b", true],
  ["shop-1:80", "shop-1", true],
  ["10.1.2.3", "shop-1", false],
])("matchIp(%s, %s) is %s", (expression, host, expected) => {
  expect(matchIp(expression, host, 80)).toBe(expected);
});

test("a rule's scalars stay text, and Java's class tags are passed over", async () => {
  const rule = await parseRuleYaml("!!org.apache.dubbo.admin.OverrideDTO\nkey: 1.10\nenabled: true\naddresses: null");
  expect(rule).toEqual({ key: "1.10", enabled: "true", addresses: null });
});

test("a broken rule's error gives the line and quotes nothing", async () => {
  await expect(parseRuleYaml("a: 1\ntoken: [secret")).rejects.toThrow(/^(?!.*secret).* at line 2, column \d+$/s);
  await expect(parseRuleYaml("- a")).rejects.toThrow("a rule must be a YAML mapping");
});

test("a rule can neither multiply itself through aliases nor set a prototype", async () => {
  const levels = Array.from({ length: 9 }, (_, n) => `l${n + 1}: &l${n + 1} [${`*l${n},`.repeat(9)}]`);
  await expect(parseRuleYaml(["l0: &l0 [x]", ...levels].join("\n"))).rejects.toThrow(/alias count/);
  expect((await parseRuleYaml("__proto__: { force: true }")).force).toBeUndefined();
});
