import { readFileSync } from "node:fs";
import { JavaException, RpcError } from "@dubbo-ts/runtime";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { failureOf, recorder, testApp } from "../app/fixture.js";
import { describeCallbacks } from "../dubbo/callbacks-with-java.js";
import { ClosedException, Till } from "../gen/old/index.js";
import {
  type Certificates,
  eventually,
  makeCertificates,
  OLD_VERSIONS,
  type Peer,
  startPeer,
  startZooKeeper,
  type ZooKeeper,
} from "../harness/index.js";

const TRIED = ["Hello, 世界", "7", "old.ClosedException: at noon"];

let zookeeper: ZooKeeper;
beforeAll(async () => {
  zookeeper = await startZooKeeper();
});
afterAll(() => zookeeper.close());

async function serveTill(
  { server = {}, ...options } = {},
  version?: string,
  thrown = (message) => new ClosedException(message) as Error,
) {
  const app = testApp({ name: "node-till", ...options, server: { host: "127.0.0.1", port: 0, ...server } });
  const fail = (message) => Promise.reject(thrown(message));
  app.provide(Till, { greet: (name) => `Hello, ${name}`, count: () => 7, fail }, { version });
  await app.start();
  return app.address.port;
}

async function tryOut(till) {
  expect([await till.greet("世界"), await till.count()]).toEqual(["Hello, 世界", 7]);
  for (const message of ["at noon", "two\nlines: 100% + 世界"]) {
    const closed = await failureOf(till.fail(message));
    expect(closed).toBeInstanceOf(ClosedException);
    expect(closed.message).toBe(message);
  }
  expect(await failureOf(till.fail(null))).toMatchObject({ $class: "old.ClosedException", message: "" });
  const illegal = await failureOf(till.fail("state of things"));
  expect(illegal).toBeInstanceOf(JavaException);
  expect(illegal).toMatchObject({ $class: "java.lang.IllegalStateException", message: "state of things" });
}

function expectLoopback(port: number) {
  if (process.platform !== "linux") return;
  const hex = port.toString(16).toUpperCase().padStart(4, "0");
  expect(readFileSync("/proc/net/tcp", "utf8")).toContain(`0100007F:${hex} 00000000:0000 0A`);
}

describe.each(OLD_VERSIONS)("Dubbo %s", (version) => {
  const registry = () => `${zookeeper.url}?group=v${version}&client=${version === "2.5" ? "zkclient" : "curator"}`;
  const ours = () => `${zookeeper.url}?group=v${version}`;
  let peer: Peer;
  beforeAll(async () => {
    peer = await startPeer({ suite: "old", main: "old.TillPeer", version });
  });
  afterAll(() => peer.stop());

  test("we call it over dubbo, through ZooKeeper", async () => {
    expectLoopback(await peer.call("provide", "dubbo", registry()));
    await tryOut(testApp({ registry: ours() }).consume(Till));
  });

  test("it calls us over dubbo, through ZooKeeper", async () => {
    await serveTill({ registry: ours() }, "node");
    expect(await peer.call("tryThrough", registry(), "node", "dubbo")).toEqual(TRIED);
  });

  if (version === "2.5") return;

  test("we call it over Triple, and its exceptions have their class", async () => {
    const port = await peer.call<number>("provide", "tri", "N/A");
    expectLoopback(port);
    await tryOut(testApp().consume(Till, { url: `tri://127.0.0.1:${port}` }));
  });

  test("it calls us over Triple, and sees the message of an RpcError", async () => {
    const port = await serveTill({}, undefined, (message) => new RpcError("failed_precondition", message));
    const tried = await peer.call("tryAt", `tri://127.0.0.1:${port}`);
    expect(tried).toEqual([TRIED[0], TRIED[1], expect.stringMatching(/RpcException.*at noon/s)]);
  });

  test("over Triple it takes any other exception for the result", async () => {
    const [, , thrown] = await peer.call<string[]>("tryAt", `tri://127.0.0.1:${await serveTill()}`);
    expect(thrown).toMatch(version === "3.0" ? /^nothing$/ : /Deserialize response failed/);
  });
});

test("Dubbox's dialect is served as it comes, and called by the option", async () => {
  const peer = await startPeer({
    suite: "old",
    main: "old.TillPeer",
    version: "2.5",
    properties: { "peer.dubbox": true },
  });
  onTestFinished(() => peer.stop());
  expect(await peer.call("tryAt", `dubbo://127.0.0.1:${await serveTill()}`)).toEqual(TRIED);
  const url = `dubbo://127.0.0.1:${await peer.call("provide", "dubbo", "N/A")}`;
  await tryOut(testApp().consume(Till, { url, dialect: "dubbox" }));
  const plain = testApp().consume(Till, { url: `${url}?dubbo=2.8.4` });
  expect((await failureOf(plain.count())).message).toContain("Fail to decode request");
});

describe.each([
  ["2.7", "interface"],
  ["3.1", "instance"],
])("TLS with Dubbo %s", (version, level) => {
  const registry = () => `${zookeeper.url}?group=tls${version}`;
  let certificates: Certificates;
  let peer: Peer;
  beforeAll(async () => {
    certificates = await makeCertificates();
    peer = await startPeer({ suite: "old", main: "old.SecurePeer", version });
    await peer.call("trust", certificates.ca.certFile, certificates.server.certFile, certificates.server.keyFile);
  });
  afterAll(() => Promise.all([peer.stop(), certificates.remove()]));

  test(`a Java consumer learns at ${level} level that our port takes TLS`, async () => {
    const { cert, key } = certificates.server;
    await serveTill({ registry: registry(), registerMode: level, server: { tls: { cert, key } } }, "tls");
    const tryOver = (protocol) => peer.call<string[]>("tryApplication", registry(), "tls", protocol, "node-till");
    expect(await tryOver("dubbo")).toEqual(TRIED);
    if (version === "3.1") expect((await tryOver("tri")).slice(0, 2)).toEqual(TRIED.slice(0, 2));
  });

  test("we call a Java provider that publishes ssl-enabled, and say so if the option tls is missing", async () => {
    await peer.call("provideOverTls", registry(), "java");
    const consume = (options) =>
      testApp({ registry: registry(), ...options }).consume(Till, { version: "java", retries: 0 });
    const [secure, plain] = [recorder(), recorder()];
    const warnings = ({ lines }) => lines.filter(({ message }) => message.includes("ssl-enabled=true"));
    await tryOut(consume({ tls: { ca: certificates.ca.cert }, logger: secure }));
    expect(await failureOf(consume({ logger: plain }).count({ timeoutMs: 1000 }))).toBeInstanceOf(RpcError);
    await eventually(() => expect(warnings(plain)).toHaveLength(1));
    expect(warnings(secure)).toEqual([]);
  });
});

describeCallbacks("3.2", () => zookeeper);
describeCallbacks("2.7", () => zookeeper);
describeCallbacks("2.6", () => zookeeper);
