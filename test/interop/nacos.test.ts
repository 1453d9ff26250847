import { spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync, readFileSync, readlinkSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { inspect } from "node:util";
import { fromBinary } from "@bufbuild/protobuf";
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { workspace } from "../../packages/codegen/src/testing/workspace.js";
import { openRegistry } from "../../packages/runtime/src/app/discovery/open-registry.js";
import { browseRegistry } from "../../packages/runtime/src/integrations/tooling/registry-browser.js";
import { RegistryLink } from "../../packages/runtime/src/registry/link.js";
import { addMapping, splitNames, watchOwnMapping } from "../../packages/runtime/src/registry/mapping.js";
import { PayloadSchema } from "../../packages/runtime/src/registry/nacos/gen/nacos/payload_pb.js";
import { Signer } from "../../packages/runtime/src/registry/nacos/signature.js";
import { parseRegistryAddress } from "../../packages/runtime/src/registry/registry-address.js";
import { connectTo, testRegistryContract } from "../../packages/runtime/src/registry/testing/registry-contract.js";
import { echoing, failureOf, recorder } from "../app/fixture.js";
import { consumer, Echo, provider, registeredApp, steadyLoad } from "../discovery/fixture.js";
import { startRelay } from "../discovery/relay.js";
import { Catalog, Namer } from "../gen/discovery/index.js";
import {
  compileSuite,
  eventually,
  freePort,
  type GrpcRelay,
  type Nacos,
  type Peer,
  startGrpcRelay,
  startNacos,
  startPeer,
} from "../harness/index.js";

let nacos: Nacos;
let url: string;

const SERVER = { host: "127.0.0.1", port: 0 };
const STEPS = { interface: "FORCE_INTERFACE", instance: "FORCE_APPLICATION" };
const LEVELS = Object.keys(STEPS);
const KEYS = "&accessKey=LTAI5t&secretKey=s3cr3t";
const ANN = { username: "ann", password: "a&b=c d+%é" };

beforeAll(async () => {
  [nacos] = await Promise.all([startNacos(), compileSuite("discovery")]);
  url = `${nacos.url}&file=false`;
  await nacos.ask("POST", "/v3/admin/core/namespace", { namespaceId: "shop-id", namespaceName: "Shop" });
  await nacos.ask("POST", "/v3/auth/user", ANN);
  await nacos.ask("POST", "/v3/auth/role", { role: "shopper", username: "ann" });
  await nacos.ask("POST", "/v3/auth/permission", { role: "shopper", resource: "shop-id:*:*", action: "rw" });
});
afterAll(() => nacos?.close());

const open = (address = url) => openRegistry(parseRegistryAddress(address));

/** The hosts of a service, as the server's own API lists them. */
async function hostsOf(serviceName: string, scope = {}) {
  return (await nacos.ask("GET", "/v3/admin/ns/instance/list", { serviceName, ...scope })).data;
}

/** Publishes a rule through the server's own API, or deletes it. */
function setRule(dataId: string, content?: string, namespaceId = "public") {
  const form = { dataId, groupName: "dubbo", namespaceId };
  return nacos.ask(content ? "POST" : "DELETE", "/v3/admin/cs/config", content ? { ...form, content } : form);
}

function disabling(version: string, port: number) {
  const item = `{ side: consumer, providerAddresses: ["127.0.0.1:${port}"], parameters: { disabled: true } }`;
  return `configVersion: v3.0\nkey: test.Echo:${version}\nconfigs: [${item}]`;
}

/** An address whose gRPC traffic passes through a relay. */
async function throughRelay() {
  const relay = await startRelay(nacos.port + 1000);
  return { relay, far: `${url}&nacos.server.grpc.port.offset=${relay.port - nacos.port}` };
}

const bothLevels = (registry, options) =>
  Promise.all(LEVELS.map((subscribeMode) => consumer(registry, { check: false, ...options, subscribeMode })));
const allReach = (consumers, ...labels: string[]) => Promise.all(consumers.map(({ reaches }) => reaches(...labels)));
const noneReach = (consumers) =>
  Promise.all(consumers.map(({ answers }) => eventually(() => expect(answers()).rejects.toThrow("no provider"))));

test.runIf(process.platform === "linux")("the server's sockets are all on loopback", () => {
  const folder = `/proc/${nacos.pid}`;
  const files = readdirSync(`${folder}/fd`).map((fd) => {
    try {
      return readlinkSync(`${folder}/fd/${fd}`);
    } catch {
      return "closed meanwhile";
    }
  });
  const rows = ["tcp", "tcp6", "udp", "udp6"]
    .flatMap((table) => readFileSync(`${folder}/net/${table}`, "utf8").split("\n"))
    .map((line) => line.trim().split(/\s+/))
    .filter((row) => files.includes(`socket:[${row[9]}]`));
  expect(rows.filter((row) => row[3] === "0A")).toHaveLength(4);
  expect(rows.map((row) => row[1]).filter((local) => !/^(0+FFFF0000)?0100007F:/.test(local))).toEqual([]);
});

describe("the registry contract", () => {
  testRegistryContract(() => open(`${url}&register-consumer-url=true&report-consumer-definition=true`));
});

test("a mapping whose first write the database broke off can still be written", async () => {
  const entry = { dataId: "test.HalfWritten", groupName: "mapping" };
  // The server writes its hidden copy under a name of its own, and only then finds this one too long for its column.
  const broken = { ...entry, content: "rival", srcUser: "x".repeat(200) };
  await expect(nacos.ask("POST", "/v3/admin/cs/config", broken)).rejects.toThrow("namespaceId: public");
  await addMapping(await connectTo(open()), entry.dataId, "ours");
  expect((await nacos.ask("GET", "/v3/admin/cs/config", entry)).data.content).toBe("ours");
});

test("no application is lost when many add themselves to mappings at once", async () => {
  const names = ["a", "b", "c", "d", "e", "f"];
  const links = names.map(() => new RegistryLink(open(), recorder()));
  onTestFinished(() => Promise.all(links.map((link) => link.close())).then(() => {}));
  await Promise.all(links.map((link) => link.attempted()));
  for (const interfaceName of ["test.Race1", "test.Race2", "test.Race3"]) {
    // Only a change to an entry that exists can overwrite another.
    const add = (index: number) =>
      links[index].finish(interfaceName, (to) => addMapping(to, interfaceName, names[index]));
    await add(0);
    await Promise.all(names.map((_, index) => add(index)));
    // As an app does: a rival's write may land after a name was read back, and only the watch repairs that.
    for (const [index, link] of links.entries()) watchOwnMapping(link, interfaceName, names[index]);
    await eventually(async () => {
      const stored = await nacos.ask("GET", "/v3/admin/cs/config", { dataId: interfaceName, groupName: "mapping" });
      expect(splitNames(stored.data.content).sort()).toEqual(names);
    });
  }
});

describe("apps", () => {
  test("both protocols stay under one name, a rule changes both, and the last provider's leaving is noticed", async () => {
    const version = "two";
    const name = "providers:test.Echo:two:";
    const consumers = await bothLevels(url, { version });
    const { app, port } = await provider(url, "a", { name: "two" }, { version });
    await allReach(consumers, "a");
    const offered = async () => (await hostsOf(name)).map(({ metadata: m }) => `${m.protocol} ${m.weight}`).sort();
    await eventually(async () => expect(await offered()).toEqual(["dubbo undefined", "tri undefined"]));
    expect(await hostsOf("two")).toMatchObject([{ ip: "127.0.0.1", port }]);

    const rule = "configVersion: v3.0\nkey: test.Echo:two\nconfigs: [{ side: provider, parameters: { weight: 7 } }]";
    await setRule("test.Echo:two:.configurators", rule);
    await eventually(async () => expect(await offered()).toEqual(["dubbo 7", "tri 7"]));
    await setRule("test.Echo:two:.configurators");
    await eventually(async () => expect(await offered()).toEqual(["dubbo undefined", "tri undefined"]));

    await app.offline();
    await noneReach(consumers);
    await app.online();
    await allReach(consumers, "a");
  });

  test("wildcards and lists of groups and versions, with services that come later", async () => {
    const address = `${url}&group=wild`;
    const start = (group: string, version: string) =>
      provider(address, `${group}${version}`, { name: "wild" }, { group, version });
    await start("a", "1");
    const any = await bothLevels(address, { group: "*", version: "*" });
    const groups = await bothLevels(address, { group: "a,b", version: "1" });
    const versions = await bothLevels(address, { group: "*", version: "2,3" });
    await Promise.all([start("b", "1"), start("c", "1"), start("a", "2")]);
    await Promise.all([allReach(any, "a1", "a2", "b1", "c1"), allReach(groups, "a1", "b1"), allReach(versions, "a2")]);
    const logged = [...any, ...groups, ...versions].flatMap(({ logger }) => logger.lines);
    expect(logged.filter(({ level }) => level === "warn")).toEqual([]);
  });

  test("a host that an operator takes offline is passed over", async () => {
    const [{ port }] = await Promise.all(
      ["a", "b"].map((label) => provider(url, label, { name: "off" }, { version: "off" })),
    );
    const consumers = await bothLevels(url, { version: "off" });
    await allReach(consumers, "a", "b");
    for (const serviceName of ["off", "providers:test.Echo:off:"]) {
      await nacos.ask("PUT", "/v3/admin/ns/instance", {
        serviceName,
        ip: "127.0.0.1",
        port: `${port}`,
        enabled: "false",
      });
    }
    await allReach(consumers, "b");
  });

  test("a service with more methods than fit into a host's metadata is registered", async () => {
    const connection = await connectTo(open());
    const list = { interfaceName: "test.Wide", category: "providers", group: "", version: "" } as const;
    const member = (key: string) => ({
      kind: "url",
      list,
      url: `tri://127.0.0.1:1/test.Wide?${key}=${"m,".repeat(600)}`,
    });
    await connection.register(member("methods"));
    await eventually(async () => expect(await hostsOf("providers:test.Wide::")).toHaveLength(1));
    await expect(connection.register(member("note"))).rejects.toThrow(/Metadata.*1024/i);
  });

  test("namespaces and groups keep apart, and a user needs no more than one namespace", async () => {
    const ann = { address: `nacos://${nacos.address}?namespace=shop-id&file=false`, ...ANN };
    const places = { ann, blue: `${url}&group=blue`, plain: url };
    const options = { name: "apart", metadataType: "remote" };
    for (const [label, registry] of Object.entries(places))
      await provider(registry, label, options, { version: "apart" });
    for (const [label, registry] of Object.entries(places)) {
      await allReach(await bothLevels(registry, { version: "apart" }), label);
    }
  });

  test("the app's tls and compression are not used for the registry, and servers that are down are passed over", async () => {
    const down = `127.0.0.1:${await freePort([1000])}`;
    const registry = url.replace(nacos.address, `${down},${nacos.address}`);
    const firstServerFirst = vi.spyOn(Math, "random").mockReturnValue(0);
    onTestFinished(() => firstServerFirst.mockRestore());
    const { app, logger } = registeredApp(registry, { tls: true, compression: "gzip" });
    app.consume(Echo, { version: "nobody", check: false });
    await app.start();
    await eventually(() => expect(logger.lines).toMatchObject([{ message: expect.stringContaining("connected to") }]));
  });

  test("a killed provider is unlisted at once, and one that stops lets its process exit", async () => {
    const registry = `${url}&group=processes`;
    const script = fileURLToPath(new URL("../discovery/child.js", import.meta.url));
    const [doomed, leaving] = ["doomed", "leaving"].map((label) => {
      const args = ["--import", "tsx", script, registry, label, "0"];
      const child = spawn(process.execPath, args, { stdio: ["pipe", "ignore", "pipe"] });
      child.stderr.pipe(process.stderr);
      onTestFinished(() => void child.kill("SIGKILL"));
      return child;
    });
    const consumers = await bothLevels(registry, {});
    await allReach(consumers, "doomed", "leaving");
    doomed.kill("SIGKILL");
    await eventually(async () => expect(await hostsOf("echoes", { groupName: "processes" })).toHaveLength(1));
    leaving.stdin.end();
    expect(await once(leaving, "exit")).toEqual([0, null]);
    await noneReach(consumers);
  });

  test("everything is registered and watched again after a lost connection", async () => {
    const version = "lost";
    const { relay, far } = await throughRelay();
    const a = await provider(far, "a", { name: version }, { version });
    const [near, behind] = await Promise.all([bothLevels(url, { version }), bothLevels(far, { version })]);
    await allReach([...near, ...behind], "a");

    relay.cut();
    await provider(url, "b", { name: version }, { version });
    await allReach(near, "b");
    await allReach(behind, "a");
    relay.mend();
    await allReach([...near, ...behind], "a", "b");
    await setRule(`test.Echo:${version}:.configurators`, disabling(version, a.port));
    await allReach(behind, "b");
  });
});

test("a wrong password, namespace or path says so, and no secret shows", async () => {
  const admin = { username: "nacos", password: nacos.password };
  const cases = [
    ["username=nacos&password=hunter2", {}, 'cannot log in as "nacos": wrong username or password'],
    ["", { username: "nobody", password: "hunter2" }, 'cannot log in as "nobody": wrong username or password'],
    ["", {}, "the server asks for a login: give the registry a username and a password"],
    ["namespace=shpo", admin, 'no namespace has the ID "shpo": create it, or add nacos.check=false'],
    ["namespace=Shop", admin, 'no namespace has the ID "Shop": that is the name of "shop-id"'],
    ["namespace=shpo", ANN, 'the user "ann" lacks a permission in the namespace "shpo"'],
    ["contextPath=/elsewhere", admin, "has no such API under the contextPath /elsewhere/"],
  ];
  const attempts = cases.map(async ([query, credentials, message]) => {
    const registry = { address: `nacos://${nacos.address}?file=false&${query}`, timeoutMs: 1000, ...credentials };
    const { app, logger } = registeredApp(registry);
    app.consume(Echo, { check: false });
    await app.start();
    await eventually(() => expect(logger.lines.map((line) => line.message).join()).toContain(message));
    const error = await failureOf(app.consume(Echo).echo("", { timeoutMs: 200 }));
    await app.stop();
    expect(error.message).toContain(message);
    return [error, logger.lines];
  });
  const wrong = `nacos://nacos:hunter2@${nacos.address}?timeout=3600000`;
  const { app, logger } = registeredApp(wrong, { server: SERVER });
  const shown = await Promise.all(attempts);
  app.provide(Echo, echoing);
  const refusal = await failureOf(app.start());
  const denied = `nacos://${nacos.address}: cannot log in as "nacos": wrong username or password`;
  expect(refusal.message).toContain(`cannot register test.Echo: ${denied}`);
  await expect(consumer(wrong)).rejects.toThrow(`test.Echo: no provider: ${denied}`);
  const everything = inspect([shown, refusal, logger.lines], { depth: 10 });
  for (const secret of ["hunter2", nacos.password, ANN.password, "eyJ"]) expect(everything).not.toContain(secret);
});

test("with nacos.check=false a namespace need not have been created", async () => {
  const registry = `${url}&namespace=unlisted&nacos.check=false`;
  await provider(registry, "a", { name: "unlisted" });
  await allReach(await bothLevels(registry, {}), "a");
});

function startJava(query: string, more = {}) {
  const args = [`${nacos.url}&delay-notification=200${query}`];
  const properties = { "com.alibaba.nacos.client.local.ip": "127.0.0.1", ...more };
  return startPeer({ suite: "discovery", main: "discovery.AppsPeer", args, properties, libraries: "micrometer" });
}

function javaConsumers(java: Peer, version: string, levels = LEVELS) {
  return Promise.all(
    levels.map(async (level) => {
      const id = `${version} ${level}`;
      await java.call("consume", id, version, { "migration.step": STEPS[level] });
      const answers = () => java.call<string[]>("answers", id);
      return { id, answers, reaches: (...labels) => eventually(async () => expect(await answers()).toEqual(labels)) };
    }),
  );
}

/** Holds each request that passed the relay to what our signer makes of it at the same time, and gives their types. */
function checkSignatures({ requests }: GrpcRelay, query: string) {
  const signer = Signer.from(new Map(new URLSearchParams(query)));
  const types = new Set<string>();
  for (const bytes of requests) {
    // A stream has more than one message.
    const { head, body } = fromBinary(PayloadSchema, bytes.subarray(5, 5 + bytes.readUInt32BE(1)));
    const time = Number.parseInt(head.headers.Timestamp ?? head.headers.data, 10);
    if (Number.isNaN(time)) continue;
    const signed = Object.entries(head.headers).filter(([name]) =>
      /^(ak|data|signature.*|Spas-.*|Timestamp)$/.test(name),
    );
    const request = JSON.parse(Buffer.from(body.json).toString());
    expect(Object.fromEntries(signed), head.type).toEqual(signer.request(head.type, request, time));
    types.add(head.type);
  }
  return [...types];
}

describe("Java Dubbo 3.3, in a namespace and a group", () => {
  const scope = "&namespace=shop-id&group=java";
  let java: Peer;
  let relay: GrpcRelay;
  let ours: string;

  beforeAll(async () => {
    ours = url + scope;
    relay = await startGrpcRelay(nacos.port + 1000);
    java = await startJava(`${scope}${KEYS}&register-consumer-url=true`, {
      "nacos.server.grpc.port.offset": relay.port - nacos.port,
      // For the test that holds an answer back, and reads in the log what the client made of it.
      namingRequestTimeout: 30_000,
      "org.slf4j.simpleLogger.log.com.alibaba.nacos.client.naming": "info",
    });
  });
  afterAll(async () => {
    await java?.stop();
    relay?.close();
  });

  test("calls our providers at both levels, obeys the same rule, and notices the last one leaving", async () => {
    const version = "node";
    const consumers = [...(await javaConsumers(java, version)), ...(await bothLevels(ours, { version }))];
    const a = await provider(ours, "a", { name: "node" }, { version });
    const b = await provider(ours, "b", { name: "node-tri" }, { version, protocol: "tri" });
    await allReach(consumers, "a", "b");
    await setRule("test.Echo:node:.configurators", disabling(version, a.port), "shop-id");
    await allReach(consumers, "b");
    await Promise.all([a.app.offline(), b.app.offline()]);
    await Promise.all(
      consumers.map(({ answers }) => eventually(() => expect(answers()).rejects.toThrow(/no provider/i))),
    );
  });

  test("remote metadata, both ways, and a mapping that both add to", async () => {
    const options = { registerMode: "instance", metadataType: "remote" };
    await provider(ours, "node", { name: "node-remote", ...options }, { version: "remote" });
    await java.call("start", { name: "java-remote", label: "java", version: "remote", ...options });
    await provider(ours, "last", { name: "node-last", ...options }, { version: "remote" });
    const consumers = [
      ...(await javaConsumers(java, "remote", ["instance"])),
      await consumer(ours, { version: "remote" }),
    ];
    await allReach(consumers, "java", "last", "node");
  });

  test("is called at both levels, listed, and generated from", async () => {
    await java.call("start", { name: "java-all", label: "java", version: "j", protocol: "tri", allServices: true });
    await allReach(await bothLevels(ours, { version: "j" }), "java");
    const { app } = registeredApp(`${ours}&register-consumer-url=true`, { name: "node-all", server: SERVER });
    app.provide(Namer, { who: () => ({ text: "node" }) }, { version: "n" });
    const namers = LEVELS.map((subscribeMode) => app.consume(Namer, { version: "j", subscribeMode }));
    await app.start();
    for (const namer of namers) expect((await namer.who({})).text).toBe("java");
    expect(await java.call("askNamer", "n", { "migration.step": STEPS.interface })).toBe("node");

    const namer = Namer.proto.javaInterface;
    const browser = await browseRegistry(`nacos://ann:${ANN.password}@${nacos.address}?${scope}`);
    onTestFinished(() => browser.close());
    expect(await browser.interfaces()).toEqual([Catalog.name, namer, Echo.name]);
    expect((await browser.providers(namer)).providers.filter(({ protocol }) => protocol === "tri")).toMatchObject([
      { application: "java-all", version: "j", levels: LEVELS },
      { application: "node-all", version: "n", levels: LEVELS },
    ]);
    expect(await browser.consumers(namer)).toMatchObject([{ application: "java-peer" }, { application: "node-all" }]);
    await eventually(async () => {
      expect(await browser.definitions(namer)).toMatchObject([
        { application: "java-all", group: "", version: "j" },
        { application: "node-all", group: "", version: "n" },
      ]);
    });

    const space = workspace();
    const listed = await space.run("ls", ours);
    expect(listed.stdout).toMatch(/^discovery.Catalog +provider +java-all +tri:\S+ +- +j +interface,instance$/m);
    const generated = await space.run(ours, "--out", "./gen", "--include", Catalog.name);
    expect(generated).toMatchObject({ code: 0, stdout: expect.stringContaining("Generated 1 service") });
    expect(space.read("gen/types.ts")).toContain('export type Catalog_Color = "RED" | "GREEN";');
    expect(inspect([listed, generated, space.tree("gen")], { maxStringLength: null })).not.toContain(nacos.password);
  });

  test("finds a provider whose push overtook the answer to its subscription", async () => {
    const start = (label: string) => provider(ours, label, { name: "overtaking" }, { version: "overtaking" });
    const held = relay.holdAnswer(/SubscribeServiceRequest.*"overtaking"/s);
    await start("a");
    const consumers = javaConsumers(java, "overtaking", ["instance"]);
    const { release } = await held;
    await start("b");
    await eventually(() => java.log.includes("current ips:(2) service: java@@overtaking"));
    const before = java.log.split("out of date data received").length;
    release();
    await eventually(() => java.log.split("out of date data received").length > before);
    await allReach(await consumers, "a", "b");
  });

  test("loses no call in a rolling restart of our providers", async () => {
    const start = (label: string) => provider(ours, label, { name: "rolling" }, { version: "rolling" });
    const running = await Promise.all(["a", "b"].map(start));
    const [{ id, reaches }] = await javaConsumers(java, "rolling", ["instance"]);
    await reaches("a", "b");
    await java.call("startLoad", id);
    for (const [index, { app }] of running.entries()) {
      await app.stop();
      await start(`new ${index}`);
      await eventually(async () => (await java.call<string[]>("seen")).includes(`new ${index}`));
    }
    expect(await java.call("stopLoad")).toEqual([]);
  });

  test("signs each kind of request with an access key as we do", async () => {
    const ourRelay = await startGrpcRelay(nacos.port + 1000);
    const address = `${ours}&nacos.server.grpc.port.offset=${ourRelay.port - nacos.port}`;
    onTestFinished(() => ourRelay.close());
    const registry = { address, accessKey: "LTAI5t", secretKey: "s3cr3t" };
    await provider(registry, "node", { name: "signing" }, { version: "signed" });
    await java.call("provide", "signed", "java");
    await allReach(
      [await consumer(registry, { version: "signed" }), ...(await javaConsumers(java, "signed"))],
      "java",
      "node",
    );
    const kinds = ["ConfigQuery", "ConfigPublish", "ConfigBatchListen", "Instance", "SubscribeService", "ServiceList"];
    // A wildcard makes both list the services.
    await java.call("consume", "any version", "*", { "migration.step": STEPS.interface });
    await consumer(registry, { version: "*", subscribeMode: "interface" });
    const requests = expect.arrayContaining(kinds.map((kind) => `${kind}Request`));
    expect([checkSignatures(relay, KEYS), checkSignatures(ourRelay, KEYS)]).toEqual([requests, requests]);
  });
});

test("Java Dubbo 3.3 in the default namespace, where the option `group` moves the rules", async () => {
  const java = await startJava("", { "peer.group": "green" });
  onTestFinished(() => java.stop());
  const registry = { address: url, group: "green" };
  await java.call("provide", "green", "java");
  const { port } = await provider(registry, "node", { name: "node-green" }, { version: "green" });
  const consumers = [...(await javaConsumers(java, "green")), ...(await bothLevels(registry, { version: "green" }))];
  await allReach(consumers, "java", "node");
  await setRule("test.Echo:green:.configurators", disabling("green", port), "green");
  await allReach(consumers, "java");
});

test("Java Dubbo 3.3 with no namespace and no group, as first to map an interface, signing for a region", async () => {
  const keys = `${KEYS}&signatureRegionId=cn-hangzhou`;
  const relay = await startGrpcRelay(nacos.port + 1000);
  onTestFinished(() => relay.close());
  const java = await startJava(keys, { "nacos.server.grpc.port.offset": relay.port - nacos.port });
  onTestFinished(() => java.stop());
  await java.call("start", { name: "java-plain", label: "java", version: "plain", protocol: "tri", allServices: true });
  const { app } = registeredApp(url);
  const namer = app.consume(Namer, { version: "plain", subscribeMode: "instance", check: false });
  await app.start();
  await eventually(async () => expect((await namer.who({})).text).toBe("java"));
  await provider(url, "node", { name: "node-plain" }, { version: "plain" });
  await allReach(await javaConsumers(java, "plain"), "java", "node");
  expect(checkSignatures(relay, keys)).toEqual(expect.arrayContaining(["ConfigPublishRequest", "InstanceRequest"]));
});

// Last, because Java's client cannot keep up with such short-lived tokens.
test("a restart of the server fails no call, everything comes back, and tokens are renewed", async () => {
  const version = "restart";
  const a = await provider(url, "a", { name: version }, { version });
  const { relay, far } = await throughRelay();
  const unaware = await consumer(far, { version, check: false });
  const consumers = [...(await bothLevels(url, { version })), unaware];
  await allReach(consumers, "a");
  // It hears of no closed socket, as when the server's machine has gone.
  relay.silence();
  const load = steadyLoad(
    () => Promise.all(consumers.map(({ client }) => client.echo(""))).then(([first]) => first),
    1,
  );
  await nacos.stop();
  await nacos.start({ "nacos.core.auth.plugin.nacos.token.expire.seconds": 3 });
  await eventually(() => expect(inspect(unaware.logger.lines)).toContain("no answer within 10000 ms"));
  relay.mend();
  await provider(url, "b", { name: version }, { version });
  await allReach([...consumers, ...(await bothLevels(url, { version }))], "a", "b");
  expect(await load.stop()).toEqual([]);

  const loggers = [a, ...consumers].map(({ logger }) => logger);
  for (const { lines } of loggers) lines.length = 0;
  const credentials = { username: "nacos", password: nacos.password };
  const { tokenTtl } = await nacos.ask("POST", "/v3/auth/user/login", credentials, false);
  expect(tokenTtl).toBeLessThanOrEqual(3);
  await sleep(4000);
  await setRule(`test.Echo:${version}:.configurators`, disabling(version, a.port));
  await allReach(consumers, "b");
  await a.app.offline();
  expect(loggers.flatMap(({ lines }) => lines).filter(({ level }) => level === "warn")).toEqual([]);
});
