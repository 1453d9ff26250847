import fc from "fast-check";
import { expect, test } from "vitest";
import { parseRegistryAddress, registryName } from "./registry-address.js";

test.each([
  ["zookeeper://a", "zookeeper://a"],
  ["ZooKeeper://a:1,[::1]:2/x//y/", "zookeeper://a:1,[::1]:2/x/y"],
  ["zookeeper://a:1?backup=b:2,c:3/root&group=g&session=5", "zookeeper://a:1,b:2,c:3/root?group=g"],
  ["zookeeper://a:1?username=u&password=p@x", "zookeeper://a:1"],
])("%s is named %s", (text, name) => {
  expect(registryName(parseRegistryAddress(text))).toBe(name);
});

test("a password comes back whole, and is no part of the name", () => {
  const password = fc.string({ unit: fc.constantFrom(..."ab1@/?:#%&,") });
  const property = fc.property(password, (text) => {
    const address = parseRegistryAddress(`zookeeper://ann:${text}@host:1/root?group=g`);
    expect([address.params.get("password"), registryName(address)]).toEqual([text, "zookeeper://host:1/root?group=g"]);
  });
  fc.assert(property, { seed: 1 });
});
