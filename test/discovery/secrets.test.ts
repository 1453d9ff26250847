import { readFileSync, writeFileSync } from "node:fs";
import { createMemoryRegistry } from "@dubbo-ts/runtime";
import { expect, onTestFinished, test } from "vitest";
import { serve } from "../app/fixture.js";
import { cacheFile } from "./cache-file.js";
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

test("metadata from the cache file gets its password back when the registry returns", async () => {
  const [address, file] = [flakyRegistry(), cacheFile()];
  const { port } = await serve();
  const params = { auth: "true", username: "ann", password: "hunter2" };
  const info = { services: { echo: { name: Echo.name, protocol: "dubbo", port, params } } };
  const metadata = { "dubbo.metadata.revision": "1", "dubbo.metadata.storage-type": "remote" };
  const publish = async () => {
    const connection = await address.connect({ onLost() {} });
    onTestFinished(() => connection.close());
    await connection.write({ kind: "metadata", application: "java", revision: "1" }, JSON.stringify(info));
    await connection.register({
      kind: "instance",
      instance: { application: "java", host: "127.0.0.1", port, metadata },
    });
  };
  let password: string | undefined;
  const route = (providers) => {
    password = providers[0].url.params.get("password");
    return providers;
  };
  const start = () =>
    consumer({ address, file }, { subscribeMode: "instance", providedBy: "java", routers: [{ route }] });
  await publish();
  await (await start()).app.stop();
  address.stop();

  const { client } = await start();
  const passwordNow = () => client.echo("").then(() => password);
  expect(await passwordNow()).toBeUndefined();
  address.start();
  await publish();
  await eventually(async () => expect(await passwordNow()).toBe("hunter2"));
});
