import { expect, onTestFinished, test, vi } from "vitest";
import { Greeter } from "../directory/testing/fake-reference.js";
import { RegistryLink } from "./link.js";
import { createMemoryRegistry } from "./memory-registry.js";
import { revisionOf } from "./metadata/instance.js";
import { Announcer } from "./publish/announcer.js";
import { connectTo } from "./testing/registry-contract.js";
import { Watches } from "./watches.js";

const logger = { debug() {}, info() {}, warn() {}, error() {} };
const service = { interfaceName: Greeter.name, group: "", version: "" };
const publication = { ...service, service: Greeter, protocols: ["dubbo"], params: new Map() };

function setUp(metadata = createMemoryRegistry()) {
  const servers = { addresses: createMemoryRegistry(), metadata, rules: createMemoryRegistry() };
  const links = Object.entries(servers).map(([role, server]) => [role, new RegistryLink(server, logger)]);
  const watches = new Watches(Object.fromEntries(links), undefined);
  const announcer = new Announcer({
    access: { watches, logger },
    mode: "all",
    timeoutMs: 20_000,
    check: true,
    self: { application: "shop", timestamp: 1 },
    address: { host: "shop.example", port: 20880 },
    metadataServer: undefined,
  });
  onTestFinished(() => {
    announcer.close();
    return watches.close();
  });
  return { servers, watches, announcer };
}

test("with a server for each role, everything is written to and read from its own", async () => {
  const { servers, watches, announcer } = setUp();
  servers.rules.setRule(
    "shop.configurators",
    "scope: application\nkey: shop\nconfigs: [{side: provider, parameters: {weight: 7}}]",
  );
  await announcer.setOnline([publication], true, true);
  const seen = {};
  watches.urls({ ...service, category: "providers" }, (urls) => Object.assign(seen, { urls }));
  watches.instances("shop", (instances) => Object.assign(seen, { instances }));
  watches.mapping(Greeter.name, (names) => Object.assign(seen, { names }));
  const expected = { urls: [expect.stringContaining("weight=7")], instances: [{ port: 20880 }], names: ["shop"] };
  await vi.waitFor(() => expect(seen).toMatchObject(expected), { timeout: 20_000 });

  const connections = await Promise.all(Object.values(servers).map(connectTo));
  for (const key of [
    { kind: "mapping", interfaceName: Greeter.name },
    { kind: "metadata", application: "shop", revision: revisionOf(seen.instances[0]) },
    { kind: "definition", ...service, side: "provider", application: "shop" },
  ]) {
    const texts = await Promise.all(connections.map((connection) => connection.read(key)));
    expect(texts).toEqual([undefined, expect.any(String), undefined]);
  }
});

test("a registration that fails names the server that is down", async () => {
  const { announcer } = setUp({ name: "reports", connect: () => Promise.reject(new Error("no route")) });
  await expect(announcer.setOnline([publication], true, false)).rejects.toThrow("reports cannot be reached: no route");
});
