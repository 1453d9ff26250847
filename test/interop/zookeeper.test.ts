import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { openRegistry } from "../../packages/runtime/src/app/discovery/open-registry.js";
import { readServiceDefinitions } from "../../packages/runtime/src/integrations/tooling/read-service-definitions.js";
import { browseRegistry } from "../../packages/runtime/src/integrations/tooling/registry-browser.js";
import { parseRegistryAddress } from "../../packages/runtime/src/registry/registry-address.js";
import { connectTo, testRegistryContract } from "../../packages/runtime/src/registry/testing/registry-contract.js";
import { failureOf } from "../app/fixture.js";
import { heapBytes } from "../chaos/heap-bytes.js";
import { consumer, Echo, provider, steadyLoad } from "../discovery/fixture.js";
import { startRelay } from "../discovery/relay.js";
import { eventually, freePort, startZooKeeper, startZooKeeperEnsemble } from "../harness/index.js";

let zooKeeper: Awaited<ReturnType<typeof startZooKeeper>>;
let chroots = 0;

beforeAll(async () => {
  zooKeeper = await startZooKeeper({ enforceQuota: true });
});
afterAll(() => zooKeeper?.close());

/** A chroot for one test, and the ephemeral nodes in it by their owners' session ids. */
function place() {
  // Without a common parent, which would belong to the user of the test that made it.
  const chroot = `/test-${++chroots}`;
  const url = (port = zooKeeper.port, query = "") => `zookeeper://127.0.0.1:${port}${chroot}?file=false${query}`;
  const sessions = async () => {
    const blocks = (await zooKeeper.ask("dump")).matchAll(/^(0x\w+):\n((?:\t\/.*\n)+)/gm);
    const all = [...blocks].map(([, id, paths]) => ({ id, paths: paths.trim().split("\n\t").sort() }));
    return all.filter(({ paths }) => paths[0].startsWith(`${chroot}/`));
  };
  /** `start()` does not wait for a consumer's own node, so this waits until `count` sessions have nodes. */
  const registered = (count: number) =>
    eventually(async () => {
      const all = await sessions();
      expect(all).toHaveLength(count);
      return all;
    });
  return { chroot, url, sessions, registered };
}

describe("the registry contract", () => {
  testRegistryContract(() => openRegistry(parseRegistryAddress(zooKeeper.url)));
});

describe("addresses", () => {
  test("a chroot and a group move the nodes as they do for Java, and stop removes them", async () => {
    const { chroot, url, sessions } = place();
    const { app, port } = await provider({ address: url(), group: "blue" }, "a", {}, { protocol: "dubbo" });
    expect((await sessions())[0].paths).toEqual([
      `${chroot}/blue/echoes/127.0.0.1:${port}`,
      expect.stringContaining(`${chroot}/blue/test.Echo/providers/dubbo%3A%2F%2F127.0.0.1%3A${port}%2Ftest.Echo%3F`),
    ]);
    await expect(consumer(url())).rejects.toThrow(`none is registered in zookeeper://${zooKeeper.address}${chroot}`);
    await app.stop();
    expect(await sessions()).toEqual([]);
  });

  test("with digest auth, nodes are for the same user, and a password is never shown", async () => {
    const { url } = place();
    await provider(
      { address: url(), username: "ann", password: "p@ss/w:rd" },
      "a",
      {},
      { parameters: { token: "tk" } },
    );
    const { answers, logger } = await consumer(url().replace("//", "//ann:p@ss/w:rd@"));
    expect(await answers()).toEqual(["a"]);
    const wrong = url(undefined, "&timeout=1000").replace("//", "//ann:wrong-p@ss@");
    const errors = await Promise.all([failureOf(consumer(wrong)), failureOf(provider(wrong, "b"))]);
    for (const error of errors) expect(error.message).toContain("refused a request: ZooKeeper answered NO_AUTH");
    expect(errors.join() + JSON.stringify(logger.lines)).not.toContain("p@ss");
  });

  test("an ensemble goes on without any one server, and the session stays", async () => {
    const ensemble = await startZooKeeperEnsemble();
    onTestFinished(() => ensemble.close());
    const url = `zookeeper://127.0.0.1:${await freePort()},${ensemble.address}?file=false`;
    await provider(url, "a");
    const owners = await Promise.all(ensemble.nodes.map((node) => node.ask("cons")));
    const { client, reaches } = await consumer(`${ensemble.url}&file=false`);
    const load = steadyLoad(() => client.echo(""), 2);
    const index = owners.findIndex((text) => text.includes("sid="));
    const [session] = /sid=\w+/.exec(owners[index]);
    await ensemble.nodes[index].stop();
    await provider({ address: url, timeoutMs: 60_000 }, "b");
    await reaches("a", "b");
    const others = ensemble.nodes.toSpliced(index, 1);
    await eventually(async () => (await Promise.all(others.map((node) => node.ask("cons")))).join().includes(session));
    expect(await load.stop()).toEqual([]);
  });
});

describe("ZooKeeper's own rules", () => {
  const connect = (url: string) => connectTo(openRegistry(parseRegistryAddress(url)));
  const instance = (port: number) =>
    ({ kind: "instance", instance: { application: "a", host: "127.0.0.1", port, metadata: {} } }) as const;

  test("what does not fit in a packet is refused, and the connection stays", async () => {
    const connection = await connect(place().url());
    const key = { kind: "rule", name: "big" } as const;
    const list = { interfaceName: Echo.name, category: "providers", group: "", version: "" } as const;
    const member = { kind: "url", list, url: `dubbo://a:1/b?token=${"x".repeat(2 ** 20)}` } as const;
    await expect(connection.write(key, "x".repeat(2 ** 20))).rejects.toThrow("jute.maxbuffer");
    await expect(connection.register(member)).rejects.toThrow(/^[^?]{0,200}jute\.maxbuffer[^?]{0,50}$/);
    expect(await connection.write(key, "x".repeat(1_040_000))).toBe(true);
  });

  test("a write that is over a quota is refused by name, and the connection stays", async () => {
    const { chroot, url } = place();
    const connection = await connect(url());
    const key = { kind: "rule", name: "limited" } as const;
    await connection.write(key, "short");
    const create = (name: string, text: string) =>
      connection.dependencies.tree.create(`/zookeeper/quota${chroot}/zookeeper_${name}`, text, "persistent");
    await create("limits", "count=-1,bytes=-1=;byteHardLimit=100");
    await create("stats", "count=0,bytes=0");
    await expect(connection.write(key, "x".repeat(200))).rejects.toThrow(/answered QUOTA_EXCEEDED for .*limited$/);
    expect(await connection.read(key)).toBe("short");
  });

  test("watches that end before their node changes do not pile up", async () => {
    const connection = await connect(place().url());
    const warn = vi.spyOn(process, "emitWarning");
    onTestFinished(() => warn.mockRestore());
    const key = { kind: "rule", name: "quiet" } as const;
    for (let round = 0; round < 20; round++) (await connection.watchEntry(key, () => {}))();
    expect(warn).not.toHaveBeenCalled();
  });

  test("a watch that has ended lets go of its listener, though its node never changes", async () => {
    const connection = await connect(place().url());
    await connection.write({ kind: "rule", name: "present" }, "text");
    const watchOnce = async (name: string) => {
      const listener = () => {};
      (await connection.watchEntry({ kind: "rule", name }, listener))();
      return new WeakRef(listener);
    };
    const listeners = await Promise.all(["present", "absent"].map(watchOnce));
    await eventually(() => heapBytes() > 0 && listeners.every((listener) => listener.deref() === undefined));
  });

  test("an instance that is for another user does not hide those that come after it", async () => {
    const { url } = place();
    const [open, closed] = await Promise.all([connect(url()), connect(url().replace("//", "//ann:secret@"))]);
    await open.register(instance(1));
    await closed.register(instance(2));
    let ports: number[] = [];
    await open.watchInstances("a", (instances) => {
      ports = instances.map(({ port }) => port).sort();
    });
    await open.register(instance(3));
    await eventually(() => expect(ports).toEqual([1, 3]));
  });
});

describe("recovery", () => {
  test("of two processes behind one address, the one that stays is registered after the other has left", async () => {
    const { url, sessions } = place();
    const options = { registerMode: "instance", advertise: { host: "127.0.0.1", port: await freePort() } };
    const staying = await provider(url(), "staying", options);
    const before = await sessions();
    for (const leave of ["offline", "stop"]) {
      await (await provider(url(), "leaving", options)).app[leave]();
      await eventually(async () => expect(await sessions()).toEqual(before));
    }
    await staying.app.offline();
    await (await provider(url(), "leaving", options)).app.stop();
    expect(await sessions()).toEqual([]);
  });

  test("a lost connection resumes its session, and sees what changed meanwhile", async () => {
    const { url, registered } = place();
    const relay = await startRelay(zooKeeper.port);
    const leaving = await provider(url(relay.port), "leaving");
    await provider(url(relay.port), "staying");
    const { reaches } = await consumer(url(relay.port));
    const before = await registered(3);
    relay.cut();
    await expect(leaving.app.offline()).rejects.toThrow("cannot unregister test.Echo");
    await provider(url(), "new");
    await reaches("leaving", "staying");
    relay.mend();
    await reaches("new", "staying");
    const after = await registered(3);
    expect(after.filter(({ id }) => before.some((old) => old.id === id))).toHaveLength(2);
  });

  test.each(["cut", "silence"] as const)("sessions that expire behind a %s network fail no call", async (fault) => {
    const { url, sessions, registered } = place();
    const relay = await startRelay(zooKeeper.port);
    const address = url(relay.port, "&session=2000");
    for (const label of ["a", "b", "c"]) await provider(address, label);
    const { client, reaches, logger } = await consumer(address);
    const load = steadyLoad(() => client.echo(""), 4);
    const before = (await registered(4)).flatMap(({ paths }) => paths).sort();
    relay[fault]();
    await eventually(async () => expect(await sessions()).toEqual([]));
    await eventually(() => logger.lines.some(({ message }) => message.includes("cannot be reached")));
    await load.seen("a", "b", "c");
    relay.mend();
    await eventually(async () => expect((await sessions()).flatMap(({ paths }) => paths).sort()).toEqual(before));
    await provider(url(), "d");
    await reaches("a", "b", "c", "d");
    expect(await load.stop()).toEqual([]);
  });

  test("a leftover node of a crashed forerunner is taken over, and does not go when that expires", async () => {
    const { url, sessions } = place();
    const relay = await startRelay(zooKeeper.port);
    const options = { server: { port: await freePort() } };
    const crashed = await provider(url(relay.port, "&session=3000"), "old", options);
    const [{ id }] = await sessions();
    relay.cut();
    await crashed.app.stop();
    await provider(url(), "new", options);
    const { reaches } = await consumer(url(), { subscribeMode: "instance" });
    await eventually(async () => !(await zooKeeper.ask("dump")).includes(id));
    expect((await sessions()).map(({ paths }) => paths.length)).toEqual([3]);
    await reaches("new");
  });

  test("under load, a rolling restart of three providers fails no call with retries: 0", async () => {
    const { url } = place();
    const running = await Promise.all(["a", "b", "c"].map((label) => provider(url(), label)));
    const consumers = [
      await consumer(url(), { loadbalance: "random" }),
      await consumer(url(), { protocol: "tri", subscribeMode: "instance" }),
    ];
    const loads = consumers.map(({ client }) => steadyLoad(() => client.echo("")));
    for (const [index, { app, port }] of running.entries()) {
      await app.stop();
      await provider(url(), `new ${index}`, { server: { port: index === 0 ? 0 : port } });
      await Promise.all(loads.map((load) => load.seen(`new ${index}`)));
    }
    expect(await Promise.all(loads.map((load) => load.stop()))).toEqual([[], []]);
  });

  test("killing one of three fails no call with failover; its successor returns, and exits by itself", async () => {
    const { url, sessions } = place();
    const run = async (label: string, port: number) => {
      const script = fileURLToPath(new URL("../discovery/child.js", import.meta.url));
      const child = spawn(process.execPath, ["--import", "tsx", script, url(), label, String(port)], {
        stdio: ["pipe", "pipe", "inherit"],
      });
      onTestFinished(() => void child.kill("SIGKILL"));
      const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
      return { child, lines, exited: once(child, "exit"), port: Number((await lines.next()).value) };
    };
    const [doomed] = await Promise.all([run("doomed", 0), provider(url(), "a"), provider(url(), "b")]);
    const consumers = await Promise.all(["dubbo", "tri"].map((protocol) => consumer(url(), { protocol, retries: 2 })));
    const loads = consumers.map(({ client }) => steadyLoad(() => client.echo("")));
    const seen = (...labels: string[]) => Promise.all(loads.map((load) => load.seen(...labels)));
    await seen("a", "b", "doomed");
    doomed.child.kill("SIGKILL");
    await doomed.exited;
    await seen("a", "b");
    expect(JSON.stringify(await sessions())).toContain(`127.0.0.1:${doomed.port}`);
    const successor = await run("successor", doomed.port);
    await seen("a", "b", "successor");
    successor.child.stdin.end();
    expect(await successor.exited).toEqual([0, null]);
    const packages = (await successor.lines.next()).value.split(" ");
    expect([packages.includes("node-zookeeper-client"), packages.includes("yaml")]).toEqual([true, false]);
    expect(await Promise.all(loads.map((load) => load.stop()))).toEqual([[], []]);
  });

  test("under load, ZooKeeper restarts with its data and then without, and no call fails", async () => {
    const { url, registered } = place();
    const folder = mkdtempSync(join(tmpdir(), "dubbo-ts-cache-"));
    onTestFinished(() => rmSync(folder, { recursive: true }));
    const cached = { address: url(), file: join(folder, "cache.json") };
    const modes = ["interface", "instance", "all"];
    const running = await Promise.all(modes.map((mode) => provider(url(), mode, { name: mode, registerMode: mode })));
    await (await consumer(cached)).app.stop();
    const { client, reaches } = await consumer(url());
    const load = steadyLoad(() => client.echo(""), 2);

    await zooKeeper.stop();
    const late = await consumer(cached);
    expect(await late.answers()).toEqual(modes.toSorted());
    await zooKeeper.start();
    await provider(url(), "fourth");
    await Promise.all([reaches, late.reaches].map((check) => check("all", "fourth", "instance", "interface")));

    await zooKeeper.restart({ keepData: false });
    await registered(6);
    await running[0].app.offline();
    await reaches("all", "fourth", "instance");
    await (await consumer(url(), { subscribeMode: "instance" })).reaches("all", "fourth", "instance");
    expect(await load.stop()).toEqual([]);
  });
});

describe("tools", () => {
  test("list interfaces, providers at both levels, consumers and definitions", async () => {
    const { url } = place();
    const address = url(undefined, "&group=blue");
    const offers = [{}, { version: "1" }, { group: "g" }, { group: "g", version: "1" }];
    const { port } = await provider(address, "a", {}, { protocol: "dubbo", parameters: { token: "secret" } });
    for (const offer of offers.slice(1)) {
      await provider(address, "b", { name: "more", registerMode: "instance" }, { protocol: "tri", ...offer });
    }
    await consumer(address, { interface: "test.Wanted", check: false });
    const browser = await browseRegistry(address);
    onTestFinished(() => browser.close());

    await eventually(async () =>
      expect(await browser.consumers("test.Wanted")).toMatchObject([{ application: "caller" }]),
    );
    expect(await browser.interfaces()).toEqual(["test.Echo", "test.Wanted"]);
    const { providers, problems } = await browser.providers(Echo.name);
    expect([providers.length, problems]).toEqual([4, []]);
    expect(providers[0]).toMatchObject({ application: "echoes", port, levels: ["interface", "instance"] });
    expect(JSON.stringify(providers)).not.toContain("secret");
    const defined = offers.map((offer) => ({ group: "", version: "", ...offer }));
    await eventually(async () => expect(await browser.definitions(Echo.name)).toMatchObject(defined));

    const { definitions, undefinedServices } = await readServiceDefinitions(address, { selects: () => true });
    expect([JSON.parse(definitions[0].json).canonicalName, undefinedServices]).toEqual(["test.Echo", ["test.Wanted"]]);
    await expect(browseRegistry(url(await freePort()))).rejects.toThrow("cannot be reached: connect ECONNREFUSED");
  });
});
