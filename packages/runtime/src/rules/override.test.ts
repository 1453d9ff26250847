import fc from "fast-check";
import { expect, test } from "vitest";
import { parseServiceUrl } from "../core/service-url.js";
import { applyOverrides, type Subject } from "./override.js";
import { parseOverrideRule } from "./parse-override.js";

const url = parseServiceUrl("dubbo://10.0.0.1:80/a.B?group=g&version=1&env=gray&timeout=5");

async function settings(text: string, side: Subject["side"]) {
  const host = side === "provider" ? url.host : "10.0.0.2";
  const subject = {
    side,
    host,
    application: "shop",
    interfaceName: "a.B",
    url,
    setting: (key: string) => url.params.get(key),
  };
  return Object.fromEntries(applyOverrides(await parseOverrideRule(text), subject));
}

/** Which sides a rule that sets `weight` reaches: "c", "p", both or neither. */
async function reach(text: string) {
  const [consumer, provider] = [await settings(text, "consumer"), await settings(text, "provider")];
  return `${consumer.weight ? "c" : ""}${provider.weight ? "p" : ""}`;
}

const SERVICE = "configVersion: v3.0\nkey: g/a.B:1";
const APP = "configVersion: v3.0\nscope: application\nkey: shop";

test.each([
  [SERVICE, "side: consumer", "c"],
  [SERVICE, "side: provider", "p"],
  [SERVICE, "side: null", ""],
  ["key: a.B", "side: consumer", ""],
  [`${SERVICE}\nenabled: false`, "side: consumer", ""],
  [SERVICE, "side: consumer, enabled: false", "c"],
  [SERVICE, "side: consumer, type: weight, enabled: false", ""],
  [SERVICE, "side: consumer, addresses: [10.0.0.2]", "c"],
  [SERVICE, "side: consumer, addresses: [10.0.0.1]", ""],
  [SERVICE, "side: provider, addresses: ['10.0.0.1:80']", "p"],
  [SERVICE, "side: provider, addresses: ['10.0.0.1:81']", ""],
  [SERVICE, "side: provider, addresses: ['0.0.0.0:*']", "p"],
  [SERVICE, "side: consumer, providerAddresses: ['0.0.0.0:80']", "c"],
  [SERVICE, "side: consumer, applications: [other, shop]", "c"],
  [SERVICE, "side: consumer, applications: [other]", ""],
  [APP, "side: provider", "p"],
  [APP, "side: provider, services: ['g/a.B:1']", "p"],
  [APP, "side: provider, services: ['a.B:1:g']", "p"],
  [APP, "side: provider, services: [a.B]", ""],
  [SERVICE, "side: consumer, match: { address: { cird: 10.0.0.0/24 } }", "c"],
  [SERVICE, "side: consumer, match: { providerAddress: { wildcard: '*:81' } }", ""],
  [SERVICE, "side: consumer, match: { app: { oneof: [{ exact: x }, { prefix: sh }] } }", "c"],
  [SERVICE, "side: consumer, match: { service: { oneof: [{ regex: 'h/.*' }] } }", ""],
  [SERVICE, "side: provider, match: { param: [{ key: env, value: { exact: gray } }] }", "p"],
  [SERVICE, "side: provider, match: { param: [{ key: env, value: { exact: blue } }] }", ""],
  ["configVersion: v2.7\nkey: g/a.B:1", "side: provider, match: { app: { oneof: [] } }", "p"],
])("%j with { %s } reaches '%s'", async (head, item, expected) => {
  expect(await reach(`${head}\nconfigs: [{ ${item}, parameters: { weight: 1 } }]`)).toBe(expected);
});

test.each([
  ["0.0.0.0/a.B?group=g&version=1", "cp"],
  ["0.0.0.0/a.B?version=1", ""],
  ["10.0.0.1:80/*?a=b", "cp"],
  ["10.0.0.1:81/*?a=b", ""],
  ["10.0.0.2/*?a=b", "c"],
  ["0.0.0.0/*?enabled=false", ""],
  ["0.0.0.0/*?side=provider", "p"],
  ["0.0.0.0/*?application=other", ""],
  ["0.0.0.0/*?~env=gray", "cp"],
  ["0.0.0.0/*?~env=blue", ""],
])("override://%s reaches '%s'", async (text, expected) => {
  expect(await reach(JSON.stringify([`override://${text}&weight=1`]))).toBe(expected);
});

test("one host outranks all hosts, absent:// only fills gaps, and conditions are not applied", async () => {
  const urls = [
    "override://10.0.0.2/*?weight=1&category=configurators",
    "override://0.0.0.0/*?weight=2&retries=2&priority=2",
    "override://0.0.0.0/*?retries=1&priority=1",
    "absent://0.0.0.0/*?timeout=9&sticky=true",
  ];
  expect(await settings(JSON.stringify(urls), "consumer")).toEqual({ weight: "1", retries: "2", sticky: "true" });
});

test("any document is either refused with an Error or can be applied", async () => {
  const field = fc.constantFrom("side", "addresses", "providerAddresses", "services", "match", "type", "__proto__");
  const part = fc.constantFrom("address", "providerAddress", "service", "app", "param");
  const item = fc.dictionary(field, fc.oneof(fc.jsonValue(), fc.dictionary(part, fc.jsonValue())));
  const property = fc.asyncProperty(item, async (fields) => {
    const configs = [{ side: "consumer", parameters: { weight: 1 }, ...fields }];
    const text = JSON.stringify({ configVersion: "v3.0", key: "*", configs });
    const refused = await parseOverrideRule(text).then(
      () => false,
      (error) => error instanceof Error,
    );
    if (!refused) expect([{}, { weight: "1" }]).toContainEqual(await settings(text, "consumer"));
  });
  await fc.assert(property, { seed: 1, numRuns: 150 });
});
