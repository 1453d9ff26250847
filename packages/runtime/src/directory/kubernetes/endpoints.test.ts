import fc from "fast-check";
import { expect, test } from "vitest";
import { selectEndpoints } from "./endpoints.js";

const WANTED = { port: 0, portName: undefined, protocol: "tri", family: "IPv4" } as const;
const PORTS = [
  { name: "qos", port: 22222 },
  { name: "tri", port: 50051 },
];
const endpoint = (host: string, conditions = {}, uid = host) => ({ addresses: [host], conditions, targetRef: { uid } });
const slice = (endpoints, more = {}) => ({ addressType: "IPv4", ports: PORTS, endpoints, ...more });
const select = (slices, wanted = {}) =>
  selectEndpoints(slices, { ...WANTED, ...wanted }).addresses.map(({ host, port }) => `${host} ${port}`);

test("ready endpoints come first, and then those that serve while they terminate", () => {
  const others = [
    endpoint("starting", { ready: false }),
    endpoint("leaving", { ready: false, serving: true, terminating: true }),
    endpoint("published", { ready: true, serving: true, terminating: true }),
    endpoint("drained", { ready: false, serving: false, terminating: true }),
  ];
  expect(select([slice([endpoint("unknown", { ready: null }), ...others])])).toEqual(["unknown 50051"]);
  expect(select([slice(others)])).toEqual(["leaving 50051", "published 50051"]);
});

test("a pod counts once, in two slices and in two families", () => {
  const slices = [
    slice([endpoint("fd00::1", {}, "a"), endpoint("fd00::2", {}, "b")], { addressType: "IPv6" }),
    slice([endpoint("10.0.0.1", {}, "a")]),
    slice([endpoint("10.0.0.1", {}, "a")]),
  ];
  expect(select(slices)).toEqual(["10.0.0.1 50051", "fd00::2 50051"]);
  expect(select(slices, { family: "IPv6" })).toEqual(["fd00::1 50051", "fd00::2 50051"]);
});

test("each slice has its own number for a port's name, and a number in the URL is used as it is", () => {
  const slices = [slice([endpoint("old")]), slice([endpoint("new")], { ports: [{ name: "", port: 7 }] })];
  expect(select(slices)).toEqual(["old 50051", "new 7"]);
  expect(select(slices, { portName: "qos" })).toEqual(["old 22222"]);
  expect(select(slices, { port: 9 })).toEqual(["old 9", "new 9"]);
});

test.each([
  [[], "there is no such Service"],
  [[slice(null, { ports: null })], "no running pod fits its selector"],
  [[slice([endpoint("a", { ready: false })], { ports: [{ port: 7 }] })], "none of its 1 endpoints is ready"],
  [[slice([endpoint("a")])], 'no TCP port named "dubbo" (it has "qos", "tri"): set portName'],
])("a lack of providers is explained: %#", (slices, lack) => {
  expect(selectEndpoints(slices, { ...WANTED, protocol: "dubbo" })).toEqual({
    addresses: [],
    lack: expect.stringContaining(lack),
  });
});

test("whatever a slice holds, only hosts with ports come out", () => {
  const or = (value: fc.Arbitrary<unknown>) => fc.oneof(value, fc.jsonValue({ maxDepth: 2 }));
  const ports = or(fc.array(or(fc.record({ name: or(fc.constant("tri")), port: or(fc.integer({ max: 70_000 })) }))));
  const endpoints = or(fc.array(or(fc.record({ addresses: or(fc.array(fc.string())), conditions: fc.jsonValue() }))));
  const isAddress = ({ host, port }) => typeof host === "string" && host !== "" && port > 0 && port < 65_536;
  const holds = (slices) => selectEndpoints(slices, WANTED).addresses.every(isAddress);
  fc.assert(fc.property(fc.array(fc.record({ ports, endpoints })), holds), { seed: 1, numRuns: 200 });
});
