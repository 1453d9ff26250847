import fc from "fast-check";
import { expect, test } from "vitest";
import { parseRegistryAddress } from "../registry-address.js";
import { SWITCHED_OFF } from "../switched-off.js";
import { decodeInstance, decodeName, encodeInstance, encodeName, Layout } from "./layout.js";

test("names are encoded as by Java's URLEncoder", () => {
  expect(encodeName("a.B$C *-_~!'()/é")).toBe("a.B%24C+*-_%7E%21%27%28%29%2F%C3%A9");
  fc.assert(
    fc.property(fc.string({ unit: "grapheme" }), (text) => decodeName(encodeName(text)) === text),
    { seed: 1 },
  );
  expect(decodeName("100%")).toBe("100%");
});

test("an instance comes back as it was written", () => {
  const instance = { application: "shop", host: "::1", port: 1, metadata: { a: "b" } };
  expect(decodeInstance("shop", encodeInstance(instance))).toEqual(instance);
});

test.each(["", "{", "null", '{"address":"a"}', '{"address":"a","port":70000}'])("%j is no instance", (text) => {
  expect(decodeInstance("shop", text)).toBeUndefined();
});

test.each([
  ["", "/dubbo/mapping/a.B /services/shop /dubbo/config/dubbo/key"],
  ["/root?group=blue", "/root/blue/mapping/a.B /root/blue/shop /root/dubbo/config/dubbo/key"],
  ["?group=blue&rootPath=/apps", "/blue/mapping/a.B /apps/shop /dubbo/config/dubbo/key"],
  ["?namespace=blue", "/dubbo/mapping/a.B /services/shop /blue/config/dubbo/key"],
])("zookeeper://host%s has its nodes at %s", (rest, expected) => {
  const layout = new Layout(parseRegistryAddress(`zookeeper://host${rest}`));
  const mapping = layout.entry({ kind: "mapping", interfaceName: "a.B" });
  expect(`${mapping} ${layout.instances("shop")} ${layout.entry({ kind: "rule", name: "key" })}`).toBe(expected);
});

test("an instance that Curator's own field switches off is marked", () => {
  const read = (enabled?: boolean) =>
    decodeInstance("shop", JSON.stringify({ address: "a", port: 1, enabled }))?.metadata;
  expect([read(), read(true), read(false)]).toEqual([{}, {}, { [SWITCHED_OFF]: "true" }]);
});
