import { expect, test } from "vitest";
import { parseServiceUrl } from "../core/service-url.js";
import { staticDirectory } from "./static-directory.js";
import { fakeReference, greet, ping } from "./testing/fake-reference.js";

function open(urls: string[], params: Record<string, string> = {}) {
  const fake = fakeReference(params);
  return { ...fake, directory: staticDirectory(urls.map(parseServiceUrl), fake.reference) };
}

test("a bare URL gets the interface name, the protocol's port and the consumer's group and version", () => {
  const { targets, directory } = open(["dubbo://a", "tri://b"], { group: "retail", version: "1.0.0" });
  expect(directory.providers?.map((provider) => provider.address)).toEqual(["a:20880", "b:50051"]);
  expect(targets[0]).toMatchObject({ url: { path: "com.acme.Greeter" }, group: "retail", version: "1.0.0" });
});

test("a URL's own path, group, version and token count", () => {
  const { targets } = open(["dubbo://a:1/other?group=g&version=2.0.0&token=t"], { group: "retail", version: "1" });
  expect(targets[0]).toMatchObject({ url: { path: "other" }, group: "g", version: "2.0.0" });
  expect(targets[0]?.attachments).toEqual({ token: "t" });
});

test("a wildcard or a list is never sent as a group or a version", () => {
  expect(open(["dubbo://a:1"], { group: "a,b", version: "*" }).targets[0]).toMatchObject({ group: "", version: "" });
});

test.each([
  ["timeout=1", {}, 1],
  ["default.timeout=1", {}, 1],
  ["timeout=1", { timeout: "2" }, 2],
  ["greet.timeout=3", { timeout: "2" }, 3],
  ["greet.timeout=3", { "greet.timeout": "4" }, 4],
  ["ping.timeout=3", {}, undefined],
  ["timeout=soon", {}, undefined],
  ["timeout=-1", {}, undefined],
  ["timeout=1e99", {}, 2 ** 31 - 1],
])("provider %s and consumer %o give the timeout %s", (query, params, expected) => {
  expect(open([`dubbo://a:1?${query}`], params).targets[0]?.settings(greet).timeoutMs).toBe(expected);
});

test("weight, oneway and the keys that describe the provider", () => {
  const { directory } = open(["dubbo://a:1?weight=-5&ping.weight=7&ping.return=false&timestamp=1"], {
    timestamp: "2",
    "dubbo.tag": "gray",
  });
  const provider = directory.providers?.[0];
  expect(provider?.settings(greet)).toMatchObject({ weight: 0, oneway: false });
  expect(provider?.settings(ping)).toMatchObject({ weight: 7, oneway: true });
  expect(provider?.settings(greet).get("timestamp")).toBe("1");
  expect(provider?.settings(greet).get("dubbo.tag")).toBeUndefined();
  expect(provider?.settings(greet)).toBe(provider?.settings(greet));
});

test("a protocol that we lack is refused before any endpoint opens", () => {
  const { reference, targets } = fakeReference();
  const urls = ["dubbo://a:1", "rmi://b:2"].map(parseServiceUrl);
  expect(() => staticDirectory(urls, reference)).toThrow("cannot call rmi://b:2: the protocol must be dubbo or tri");
  expect(targets).toEqual([]);
});

test("closing closes every endpoint", () => {
  const { directory, open: endpoints } = open(["dubbo://a:1", "dubbo://b:1"]);
  directory.close();
  expect(endpoints.size).toBe(0);
});
