import fc from "fast-check";
import { expect, test } from "vitest";
import { parseServiceUrl } from "../../core/service-url.js";
import { SWITCHED_OFF } from "../switched-off.js";
import { HostReader, hostOf, instanceReader, urlsOf } from "./hosts.js";

const host = (port: number, more = {}) => ({ ip: "10.0.0.1", port, metadata: { protocol: "tri", path: "p" }, ...more });
const read = (...hosts: unknown[]) => new HostReader().read({ hosts });

test("a URL survives the trip, also with IPv6", () => {
  const url = "tri://[::1]:5/a/b.C?category=providers&note=x=y z";
  const list = { interfaceName: "b.C", category: "providers", group: "", version: "" } as const;
  expect(urlsOf(read(hostOf({ kind: "url", list, url })))).toEqual([url]);
});

test("metadata cannot add parameters to a URL", () => {
  const metadata = { protocol: "tri", path: "p", note: "x&disabled=true", "a=b": "c", weight: "2" };
  expect(urlsOf(read(host(1, { metadata })))).toEqual(["tri://10.0.0.1:1/p?weight=2"]);
});

test("hosts that are offline or weigh nothing are marked, and unhealthy instances are left out", () => {
  const hosts = read(host(1), host(2, { enabled: false }), host(3, { healthy: false }), host(4, { weight: 0 }));
  const urls = urlsOf(hosts).map(parseServiceUrl);
  expect(urls.map(({ port, params }) => `${port} ${params.has(SWITCHED_OFF)}`).join()).toBe(
    "1 false,2 true,3 false,4 true",
  );
  const instances = instanceReader("a")(hosts);
  expect(instances.map(({ port, metadata }) => `${port} ${SWITCHED_OFF in metadata}`).join()).toBe(
    "1 false,2 true,4 true",
  );
});

test("of two processes at one address the later counts, and an unchanged instance stays the same object", () => {
  const [reader, instances] = [new HostReader(), instanceReader("a")];
  const [later, earlier] = ["20", "3"].map((timestamp) => host(1, { metadata: { timestamp } }));
  const first = instances(reader.read({ hosts: [later, earlier] }));
  expect(first).toMatchObject([{ metadata: { timestamp: "20" } }]);
  expect(instances(reader.read({ hosts: [later] }))[0]).toBe(first[0]);
});

test("a weight that is no number or text counts as the default", () => {
  expect(read({ ip: "::1", port: 1, weight: { toString: {} } })).toMatchObject([{ weight: 1 }]);
});

test("whatever a server lists, the URLs can be parsed", () => {
  const any = (usual: unknown) => fc.oneof({ weight: 3, arbitrary: fc.constant(usual) }, fc.jsonValue(), fc.string());
  const metadata = fc.record({ protocol: any("tri"), path: any("p"), other: any("") });
  const listed = fc.record({ ip: any("::1"), port: any(1), weight: any(1), metadata });
  const check = (hosts: unknown[]) => {
    for (const url of urlsOf(read(...hosts))) expect(parseServiceUrl(url).host).not.toBe("");
  };
  fc.assert(fc.property(fc.array(fc.oneof(listed, fc.jsonValue())), check), { seed: 8, numRuns: 200 });
});
