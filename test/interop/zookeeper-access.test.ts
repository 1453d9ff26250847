import dns from "node:dns/promises";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { connect, createServer } from "node:net";
import { inspect } from "node:util";
import { afterAll, beforeAll, expect, onTestFinished, test, vi } from "vitest";
import { failureOf } from "../app/fixture.js";
import { consumer, provider, steadyLoad } from "../discovery/fixture.js";
import { eventually, freePort, makeCertificates, startPeer, startZooKeeper } from "../harness/index.js";

let zooKeeper: Awaited<ReturnType<typeof startZooKeeper>>;
let certificates: Awaited<ReturnType<typeof makeCertificates>>;
let securePort: number;

/** ZooKeeper reads a key and its certificate from one file. */
function stores({ key, cert, keyFile }, prefix = "") {
  writeFileSync(`${keyFile}.pem`, key + cert);
  return {
    [`${prefix}ssl.keyStore.location`]: `${keyFile}.pem`,
    [`${prefix}ssl.trustStore.location`]: certificates.ca.certFile,
    [`${prefix}ssl.trustStore.type`]: "PEM",
  };
}

beforeAll(async () => {
  [certificates, securePort] = await Promise.all([makeCertificates(), freePort()]);
  zooKeeper = await startZooKeeper({
    serverCnxnFactory: "org.apache.zookeeper.server.NettyServerCnxnFactory",
    secureClientPort: securePort,
    secureClientPortAddress: "127.0.0.1",
    ...stores(certificates.server),
    "authProvider.sasl": "org.apache.zookeeper.server.auth.SASLAuthenticationProvider",
    "enforce.auth.enabled": true,
    "enforce.auth.schemes": "sasl,digest,x509",
  });
});
afterAll(async () => {
  await zooKeeper?.close();
  certificates?.remove();
});

const secure = (host = "127.0.0.1") => `zookeeper://${host}:${securePort}?file=false`;
const identity = ({ ca, client } = certificates) => ({ ca: ca.cert, cert: client.cert, key: client.key });

/** Gives every name these addresses, which the test may change. */
function resolveTo(...addresses: string[]) {
  const lookup = vi.spyOn(dns, "lookup");
  lookup.mockImplementation(async () => addresses.map((address) => ({ address, family: 4 })));
  onTestFinished(() => lookup.mockRestore());
  return addresses;
}

/** Another member on the server's port. It leads to the server, or hangs up as one without a quorum does. */
async function member(host: string, serving: boolean) {
  const sockets = [];
  const server = createServer((near) => {
    sockets.push(near.on("error", () => {}));
    if (!serving) return void near.destroy();
    const far = connect(zooKeeper.port, "127.0.0.1").on("error", () => {});
    near.on("close", () => far.destroy());
    near.pipe(far).pipe(near);
  });
  await once(server.listen(zooKeeper.port, host), "listening");
  onTestFinished(() => void server.close());
  return {
    sockets,
    fail() {
      serving = false;
      for (const socket of sockets) socket.destroy();
    },
  };
}

test("TLS with a client certificate, as an option and as files, with Java both ways", async () => {
  const { ca, client } = certificates;
  const properties = {
    "zookeeper.client.secure": true,
    "zookeeper.clientCnxnSocket": "org.apache.zookeeper.ClientCnxnSocketNetty",
    ...stores(client, "zookeeper."),
  };
  const args = [`zookeeper://127.0.0.1:${securePort}?timeout=60000`];
  const java = await startPeer({ suite: "discovery", main: "discovery.AppsPeer", args, properties });
  onTestFinished(() => java.stop());
  const version = "tls";
  await provider({ address: secure(), tls: identity() }, "node", {}, { version });
  await java.call("provide", version, "java");
  const files = `&tls.caFile=${ca.certFile}&tls.certFile=${client.certFile}&tls.keyFile=${client.keyFile}`;
  await (await consumer(secure() + files, { version })).reaches("java", "node");
  await java.call("consume", "secure", version, {});
  await eventually(async () => expect(await java.call("answers", "secure")).toEqual(["java", "node"]));
});

test("the server's certificate must be for the name in the address", async () => {
  resolveTo("127.0.0.1");
  await provider({ address: secure("localhost"), tls: identity() }, "a", {}, { version: "named" });
  const { logger } = await consumer({ address: secure("zookeeper.test"), tls: identity() }, { check: false });
  await eventually(() => expect(inspect(logger.lines)).toContain("zookeeper.test. is not in the cert"));
});

test("each mistake with TLS is named, and no key shows", async () => {
  const { ca, cert, key } = identity();
  const cases = [
    ["", undefined, "before the session began: it is not serving, or wants TLS"],
    ["", { cert, key }, /self.signed certificate|unable to verify/],
    ["", { ca }, /certificate required|bad certificate|wants another client certificate/],
    ["", { ca, cert }, "TLS needs a client's certificate and its key together"],
    ["", { ca, cert, key: certificates.server.key }, "the TLS settings cannot be used"],
    [`&tls.keyFile=${key}`, undefined, "the file that tls.keyFile names cannot be read"],
    ["&zookeeper.client.secure=true", undefined, "zookeeper.client.secure is unknown: use tls, tls.caFile"],
    ["&tls=yes", undefined, "the parameter tls must be true or false"],
  ];
  for (const [query, tls, message] of cases) {
    const registry = { address: secure() + query, tls };
    const { app, logger } = await consumer(registry, { check: false });
    await eventually(() => expect(logger.lines.map((line) => line.message).join()).toMatch(message));
    await app.stop();
    expect(JSON.stringify(logger.lines)).not.toContain(key.split("\n")[1]);
  }
});

test("a server that demands SASL says so at once, and the advice works", async () => {
  const strict = await startZooKeeper({
    "authProvider.sasl": "org.apache.zookeeper.server.auth.SASLAuthenticationProvider",
    sessionRequireClientSASLAuth: true,
  });
  onTestFinished(() => strict.close());
  const ann = { username: "ann", password: "hunter2", timeoutMs: 3_600_000, file: false };
  const error = await failureOf(provider({ address: strict.url, ...ann }, "a"));
  expect(error.message).toContain("the server demands a login such as SASL, which is not supported");
  expect(inspect(error)).not.toContain("hunter2");
  await expect(consumer(`${zooKeeper.url}?file=false`)).rejects.toThrow("give the registry a username and a password");
  const lenient = { address: `${zooKeeper.url}/advice`, ...ann };
  await provider(lenient, "a");
  await (await consumer(lenient)).reaches("a");
});

test("all addresses of a name are used, and it is resolved again when the connection is lost", async () => {
  const [idle, first, second] = await Promise.all([2, 3, 4].map((last) => member(`127.0.0.${last}`, last > 2)));
  const addresses = resolveTo("127.0.0.2", "127.0.0.3");
  const inOrder = vi.spyOn(Math, "random").mockReturnValue(0);
  onTestFinished(() => inOrder.mockRestore());
  const url = `zookeeper://ann:pass@zookeeper.test:${zooKeeper.port}/names?file=false`;
  await provider(url, "a");
  const { client, reaches } = await consumer(url);
  expect([idle, first, second].map(({ sockets }) => sockets.length > 1)).toEqual([true, true, false]);

  const load = steadyLoad(() => client.echo(""), 2);
  addresses[1] = "127.0.0.4";
  first.fail();
  await provider(url, "b");
  await reaches("a", "b");
  await eventually(() => expect(second.sockets.length).toBeGreaterThan(2));
  expect(await load.stop()).toEqual([]);
});
