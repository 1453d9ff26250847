import { randomUUID } from "node:crypto";
import { expect, onTestFinished, test, vi } from "vitest";
import { parseServiceUrl, type ServiceUrl } from "../../core/service-url.js";
import { addMapping, splitNames } from "../mapping.js";
import type { Instance, Member, Registry, UrlListKey } from "../registry.js";
import type { AddressStore, Closable, Connector, MetadataKey, MetadataStore, RuleKey, RuleStore } from "../roles.js";

const SILENT = { debug() {}, info() {}, warn() {}, error() {} };

/** A connection that closes when the test ends. */
export async function connectTo<C extends Closable>(registry: Connector<C>): Promise<C> {
  const { signal } = new AbortController();
  const connection = await registry.connect({ logger: SILENT, signal, previous: undefined, onLost() {} });
  onTestFinished(() => connection.close());
  return connection;
}

/** The states that a watch has reported. */
function observer<T>() {
  const states: T[] = [];
  const becomes = (expected: T) => vi.waitFor(() => expect(states.at(-1)).toEqual(expected), { timeout: 20_000 });
  return { states, becomes, see: (state: T) => void states.push(state) };
}

/** Two connections, and names that no other test uses, so that tests can share a server. */
async function connectTwo<C extends Closable>(registry: Connector<C>) {
  const [writer, reader] = await Promise.all([connectTo(registry), connectTo(registry)]);
  const id = randomUUID().slice(0, 8);
  return { registry, writer, reader, interfaceName: `com.acme.Api$Service${id}`, application: `app-${id}` };
}

/** What a server that fills all three roles must do. */
export function testRegistryContract(open: () => Registry): void {
  testAddressStore(open);
  testMetadataStore(open);
  testRuleStore(open, async (key, text) => {
    const operator = await connectTo(open());
    expect(await operator.read(key)).toBe(text === "first" ? undefined : "first");
    expect(await operator.write(key, text)).toBe(true);
    expect(await operator.read(key)).toBe(text);
  });
}

export function testAddressStore(open: () => Connector<AddressStore>): void {
  async function setUp() {
    const { registry, writer, reader, interfaceName, application } = await connectTwo(open());
    const list: UrlListKey = { interfaceName, category: "providers", group: "g", version: "1.0" };
    const url = (port: number, note = "plain", protocol = "dubbo"): Member => {
      const query = `group=g&interface=${interfaceName}&note=${note}&version=1.0`;
      return { kind: "url", list, url: `${protocol}://127.0.0.1:${port}/${interfaceName}?${query}` };
    };
    const instance = (port: number, revision: string) => {
      const metadata = { "dubbo.metadata.revision": revision, json: '{"é":"\\""}' };
      return { kind: "instance", instance: { application, host: "127.0.0.1", port, metadata } } as const;
    };
    const watchNotes = async (key = list) => {
      const seen = observer<string[]>();
      const describe = ({ protocol, port, params }: ServiceUrl) => `${protocol} ${port} ${params.get("note")}`;
      const unwatch = await reader.watchUrls(key, (urls) => seen.see(urls.map(parseServiceUrl).map(describe).sort()));
      return { ...seen, unwatch };
    };
    const watchInstances = async () => {
      const seen = observer<Instance[]>();
      await reader.watchInstances(application, (all) => seen.see(all.toSorted((a, b) => a.port - b.port)));
      return seen;
    };
    return { registry, writer, reader, interfaceName, application, list, url, instance, watchNotes, watchInstances };
  }

  test("a watch reports an empty list before it resolves, and then each URL that comes and goes", async () => {
    const { writer, url, watchNotes } = await setUp();
    const seen = await watchNotes();
    expect(seen.states).toEqual([[]]);
    await Promise.all([writer.register(url(1)), writer.register(url(2, "a b+c%2F=中/*~"))]);
    await writer.register(url(1, "plain", "tri"));
    await writer.register(url(1));
    await seen.becomes(["dubbo 1 plain", "dubbo 2 a b+c%2F=中/*~", "tri 1 plain"]);
    await writer.unregister(url(1));
    await writer.unregister(url(9));
    await seen.becomes(["dubbo 2 a b+c%2F=中/*~", "tri 1 plain"]);
  });

  test("a URL is changed by registering the new one while unregistering the old", async () => {
    const { writer, url, watchNotes } = await setUp();
    await writer.register(url(1, "old"));
    const seen = await watchNotes();
    await seen.becomes(["dubbo 1 old"]);
    seen.states.length = 0;
    await Promise.all([writer.register(url(1, "new")), writer.unregister(url(1, "old"))]);
    await seen.becomes(["dubbo 1 new"]);
    expect(seen.states).not.toContainEqual([]);
  });

  test("a wildcard or a list finds a group and a version, and consumers are kept apart", async () => {
    const { writer, list, url, watchNotes } = await setUp();
    await writer.register(url(1));
    await writer.register({ ...url(2, "plain", "consumer"), list: { ...list, category: "consumers" } } as Member);
    await (await watchNotes({ ...list, group: "*", version: "*" })).becomes(["dubbo 1 plain"]);
    await (await watchNotes({ ...list, group: "f,g" })).becomes(["dubbo 1 plain"]);
  });

  test("a watch that has ended reports nothing", async () => {
    const { writer, url, watchNotes } = await setUp();
    const ended = await watchNotes();
    const live = await watchNotes();
    ended.unwatch();
    await writer.register(url(1));
    await live.becomes(["dubbo 1 plain"]);
    expect(ended.states).toEqual([[]]);
  });

  test("an instance comes, changes and goes", async () => {
    const { writer, instance, watchInstances } = await setUp();
    const seen = await watchInstances();
    expect(seen.states).toEqual([[]]);
    await writer.register(instance(1, "a"));
    await seen.becomes([instance(1, "a").instance]);
    await writer.register(instance(1, "b"));
    await seen.becomes([instance(1, "b").instance]);
    await writer.unregister(instance(1, "b"));
    await seen.becomes([]);
  });

  test("a leftover is taken over without a gap, and its first owner can no longer remove it", async () => {
    const { registry, writer, instance, watchInstances } = await setUp();
    await writer.register(instance(1, "old"));
    const seen = await watchInstances();
    await seen.becomes([instance(1, "old").instance]);
    seen.states.length = 0;
    const [successor, witness] = [await connectTo(registry), await connectTo(registry)];
    await successor.register(instance(1, "new"));
    await writer.unregister(instance(1, "old"));
    await writer.close();
    await witness.register(instance(2, "other"));
    await seen.becomes([instance(1, "new").instance, instance(2, "other").instance]);
    expect(seen.states).not.toContainEqual([]);
  });

  test("closing removes members", async () => {
    const { writer, url, instance, watchNotes, watchInstances } = await setUp();
    const [urls, instances] = [await watchNotes(), await watchInstances()];
    await Promise.all([writer.register(url(1)), writer.register(instance(1, "a"))]);
    await Promise.all([urls.becomes(["dubbo 1 plain"]), instances.becomes([instance(1, "a").instance])]);
    await writer.close();
    await Promise.all([urls.becomes([]), instances.becomes([])]);
  });
}

export function testMetadataStore(open: () => Connector<MetadataStore>): void {
  const setUp = () => connectTwo(open());

  test("an entry outlives its writer", async () => {
    const { writer, reader, interfaceName } = await setUp();
    await writer.write({ kind: "mapping", interfaceName }, "app");
    await writer.close();
    expect(await reader.read({ kind: "mapping", interfaceName })).toBe("app");
  });

  test("each kind of entry can be watched before it exists, written and read", async () => {
    const { writer, reader, interfaceName, application } = await setUp();
    const definition = { kind: "definition", interfaceName, application, group: "", version: "" } as const;
    const keys: MetadataKey[] = [
      { kind: "mapping", interfaceName },
      { kind: "metadata", application, revision: "abc" },
      { ...definition, side: "provider" },
      { ...definition, side: "consumer" },
      { ...definition, side: "provider", group: "g", version: "1.0" },
    ];
    for (const key of keys) {
      const seen = observer<string | undefined>();
      await reader.watchEntry(key, seen.see);
      expect([seen.states, await reader.read(key)]).toEqual([[undefined], undefined]);
      for (const text of ["first", "第二"]) {
        expect(await writer.write(key, text)).toBe(true);
        await seen.becomes(text);
      }
      expect(await reader.read(key)).toBe("第二");
    }
  });

  test("a write with an expected text fails if the entry has another", async () => {
    const { writer, interfaceName } = await setUp();
    const key = { kind: "mapping", interfaceName } as const;
    expect(await writer.write(key, "a", { text: undefined })).toBe(true);
    expect(await writer.write(key, "b", { text: undefined })).toBe(false);
    expect(await writer.write(key, "b", { text: "other" })).toBe(false);
    expect(await writer.write(key, "b", { text: "a" })).toBe(true);
    await vi.waitFor(async () => expect(await writer.read(key)).toBe("b"), { timeout: 20_000 });
  });

  test("applications that add themselves to a mapping at once are all in it", async () => {
    const { registry, reader, interfaceName } = await setUp();
    const names = ["a", "b", "c", "d", "e"];
    const connections = await Promise.all(names.map(() => connectTo(registry)));
    await Promise.all(connections.map((connection, index) => addMapping(connection, interfaceName, `${names[index]}`)));
    await addMapping(reader, interfaceName, "a");
    expect(splitNames(await reader.read({ kind: "mapping", interfaceName })).sort()).toEqual(names);
  });
}

/** `publish` stands for an operator. `open` must lead to the same server each time. */
function testRuleStore(open: () => Connector<RuleStore>, publish: (key: RuleKey, text: string) => Promise<void>): void {
  test("a rule can be watched before it exists, and through its changes", async () => {
    const { reader, interfaceName } = await connectTwo(open());
    const key = { kind: "rule", name: `${interfaceName}:1.0:g.condition-router` } as const;
    const seen = observer<string | undefined>();
    await reader.watchEntry(key, seen.see);
    expect(seen.states).toEqual([undefined]);
    for (const text of ["first", "第二"]) {
      await publish(key, text);
      await seen.becomes(text);
    }
  });
}
