import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createMemoryRegistry } from "@dubbo-ts/runtime";
import { expect, onTestFinished, test } from "vitest";
import { serve } from "../app/fixture.js";
import { consumer, Echo, eventually, flakyRegistry, provider } from "./fixture.js";

const SECRETS = {
  password: "hunter2",
  "echo.password": "hunter2",
  secretAccessKey: "hunter2",
  secretKey: "hunter2",
  "ssl-key-password": "hunter2",
  database: "mysql://ann:hunter2@db/shop",
};
const QUERY = Object.entries({ ...SECRETS, ".accessKeyId": "hunter2", ".secretAccessKey": "hunter2" })
  .map((pair) => pair.join("="))
  .join("&");
const OVERRIDE = `configVersion: v2.7
scope: service
key: test.Echo
configs:
  - side: provider
    parameters:
      password: hunter2
      weight: 77
`;

/** A memory registry that keeps the text of all that apps write to it. */
function recordingRegistry() {
  const inner = createMemoryRegistry();
  const written: string[] = [];
  const record =
    (connection, name) =>
    (...args) => {
      if (name === "register" || name === "write") written.push(JSON.stringify(args));
      return connection[name](...args);
    };
  const connect = async (options) =>
    new Proxy(await inner.connect(options), {
      get: (connection, name) => (typeof connection[name] === "function" ? record(connection, name) : connection[name]),
    });
  return { inner, written, registry: { name: "recording", connect } };
}

function cacheFile() {
  const folder = mkdtempSync(join(tmpdir(), "dubbo-ts-secrets-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return join(folder, "cache.json");
}

/** Registers a running provider as Java does, with its password. */
async function registerAsJava(registry) {
  const { url } = await serve({ echo: () => "java" }, {}, { token: "tk" });
  const connection = await registry.connect({ onLost() {} });
  onTestFinished(() => connection.close());
  await connection.register({
    kind: "url",
    list: { interfaceName: Echo.name, category: "providers", group: "", version: "" },
    url: `${url.replace("//", "//ann:hunter2@")}/${Echo.name}?interface=${Echo.name}&${QUERY}&token=tk&owner=ann`,
  });
}

// With rest alone, the metadata is stored in the registry.
test.each(["dubbo", "rest"])(
  "a %s provider and its consumer publish no secret, also not a rule's",
  async (protocol) => {
    const { inner, written, registry } = recordingRegistry();
    inner.setRule("test.Echo::.configurators", OVERRIDE);
    const parameters = { ...SECRETS, owner: "ann" };
    const served = await provider(registry, "a", {}, { protocol, parameters, token: "tk" });
    const caller = await consumer(registry, { parameters });
    await caller.reaches("a");
    const kinds = ['"providers"', '"consumers"', '"instance"', '"side":"provider"', '"side":"consumer"'];
    if (protocol === "rest") kinds.push('"kind":"metadata"');
    await eventually(() => {
      for (const part of [...kinds, "owner=ann", "token=tk", "weight=77"]) expect(written.join()).toContain(part);
    });
    expect(JSON.stringify([written, served.logger.lines, caller.logger.lines])).not.toContain("hunter2");
  },
);

test("the metadata service hands out no secret", async () => {
  const registry = createMemoryRegistry();
  await provider(registry, "a", {}, { parameters: { ...SECRETS, owner: "ann" } });
  const seen = new Set<string>();
  const route = (providers) => {
    for (const { url } of providers) seen.add([...url.params].join());
    return providers;
  };
  await (await consumer(registry, { subscribeMode: "instance", routers: [{ route }] })).reaches("a");
  expect([...seen]).toEqual([expect.stringMatching(/^(?!.*hunter2).*owner,ann/)]);
});

test("the cache file has no secret that others published, and still starts a consumer", async () => {
  const [address, file] = [flakyRegistry(), cacheFile()];
  const earlier = { "providers old.Service::": [`dubbo://h:20880/old.Service?${QUERY}&owner=bob`] };
  writeFileSync(file, JSON.stringify({ version: 1, registry: "flaky", lists: earlier }));
  await registerAsJava(address);
  address.setRule("test.Echo::.configurators", OVERRIDE);
  const first = await consumer({ address, file });
  await first.reaches("java");
  await first.app.stop();

  const text = readFileSync(file, "utf8");
  expect(text).not.toContain("hunter2");
  for (const kept of ["token=tk&owner=ann", "weight: 77", "old.Service?owner=bob"]) expect(text).toContain(kept);
  address.stop();
  await (await consumer({ address, file })).reaches("java");
});
