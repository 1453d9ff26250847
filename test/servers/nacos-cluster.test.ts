// Three members behind an address server, whose gRPC ports demand a client certificate.
import { once } from "node:events";
import { createServer } from "node:http";
import { connect } from "node:net";
import { createServer as createTlsServer } from "node:tls";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { consumer, provider, steadyLoad } from "../discovery/fixture.js";
import { compileSuite, eventually, makeCertificates, startPeer } from "../harness/index.js";
import { type Nacos, startNacosCluster } from "../harness/java/nacos.js";

const STEPS = { interface: "FORCE_INTERFACE", instance: "FORCE_APPLICATION" };

let members: Nacos[];
let certificates: Awaited<ReturnType<typeof makeCertificates>>;

const prefixed = (prefix: string, settings: object) =>
  Object.fromEntries(Object.entries(settings).map(([name, value]) => [prefix + name, value]));
const identity = ({ ca, client } = certificates) => ({ ca: ca.cert, cert: client.cert, key: client.key });

beforeAll(async () => {
  [certificates] = await Promise.all([makeCertificates(), compileSuite("discovery")]);
  members = await startNacosCluster(
    prefixed("nacos.remote.server.rpc.tls.", {
      enableTls: true,
      compatibility: false,
      mutualAuthEnable: true,
      trustAll: false,
      certChainFile: `file:${certificates.server.certFile}`,
      certPrivateKey: `file:${certificates.server.keyFile}`,
      trustCollectionCertFile: `file:${certificates.ca.certFile}`,
    }),
  );
});
afterAll(async () => {
  await Promise.all(members?.map((member) => member.close()) ?? []);
  certificates?.remove();
});

async function listen(server) {
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close());
  return server.address().port;
}

test("each mistake with TLS is named", async () => {
  const cases = [
    ["", undefined, /its gRPC port \S+ failed/],
    ["&tls.http=false", true, /its gRPC port \S+ failed: .*(self.signed certificate|unable to verify)/],
    [
      "&tls.http=false",
      { ca: certificates.ca.cert },
      /its gRPC port \S+ failed: .*(certificate|closed|ECONNRESET|EPIPE)/,
    ],
    ["", identity(), "it does not speak TLS: if only the gRPC port does, add tls.http=false"],
  ];
  for (const [query, tls, message] of cases) {
    const registry = { address: members[0].url + query, tls, file: false, timeoutMs: 100 };
    const { app, client } = await consumer(registry, { check: false });
    // The log has only the first cause, which may be that a cold server was too slow. A call has the latest.
    await eventually(() => expect(client.echo("", { timeoutMs: 100 })).rejects.toThrow(message));
    await app.stop();
  }
});

test("the login goes over TLS too, where a load balancer offers that", async () => {
  const [{ port, url }] = members;
  const { ca, server } = certificates;
  const balancer = createTlsServer({ cert: server.cert, key: server.key, ca: ca.cert, requestCert: true }, (near) => {
    const far = connect(port, "127.0.0.1").on("error", () => near.destroy());
    near.on("error", () => {}).on("close", () => far.destroy());
    near.pipe(far).pipe(near);
  });
  const front = await listen(balancer);
  const address = `${url.replace(`:${port}`, `:${front}`)}&nacos.server.grpc.port.offset=${port + 1000 - front}`;
  const registry = { address, tls: identity(), file: false, timeoutMs: 60_000 };
  await provider(registry, "a", { name: "balanced" }, { version: "balanced" });
  await (await consumer(registry, { version: "balanced", check: false })).reaches("a");
});

test("no call fails, with Java both ways, when the member that our apps are connected to halts", async () => {
  const leader = await eventually(async () => {
    const { data } = await members[0].ask("GET", "/v3/admin/core/cluster/node/self");
    const address = data.extendInfo.raftMetaData.metaDataMap.nacos_config.leader;
    return members.find(({ port }) => address === `127.0.0.1:${port - 1000}`) ?? false;
  });
  // With the leader goes the embedded database, until an election ends. Most clusters have a database of their own.
  const doomed = members.find((member) => member !== leader);
  const others = members.filter((member) => member !== doomed);
  const asked = { java: new Set(), ours: new Set() };
  let listed = [doomed];
  const [javaPort, ourPort] = await Promise.all(
    ["java", "ours"].map((who) =>
      listen(
        createServer((request, response) => {
          asked[who].add(request.url);
          response.end((who === "java" ? others : listed).map(({ address }) => `${address}\n`).join(""));
        }),
      ),
    ),
  );
  // The server in the URL does not count.
  const urlWith = (port: number) => `${doomed.url}&namespace=public&endpoint=127.0.0.1&endpointPort=${port}`;
  const { ca, client } = certificates;
  const java = await startPeer({
    suite: "discovery",
    main: "discovery.AppsPeer",
    args: [`${urlWith(javaPort)}&delay-notification=200`],
    libraries: "micrometer",
    properties: {
      "com.alibaba.nacos.client.local.ip": "127.0.0.1",
      ...prefixed("nacos.remote.client.rpc.tls.", {
        enable: true,
        mutualAuth: true,
        certChainFile: `file:${client.certFile}`,
        certPrivateKey: `file:${client.keyFile}`,
        trustCollectionChainPath: `file:${ca.certFile}`,
      }),
    },
  });
  onTestFinished(() => java.stop());

  const version = "cluster";
  const registry = { address: `${urlWith(ourPort)}&tls.http=false`, tls: identity(), file: false, timeoutMs: 90_000 };
  const start = (label: string) => provider(registry, label, { name: "clustered" }, { version });
  await java.call("provide", version, "java");
  const ours = [];
  for (const subscribeMode of Object.keys(STEPS)) {
    ours.push(await consumer(registry, { version, subscribeMode, check: false }));
  }
  // Only once our member shows Java's mapping: a write from an older text may replace it, and Java does not read it back.
  await Promise.all(ours.map((one) => one.reaches("java")));
  const a = await start("a");
  for (const step of Object.values(STEPS)) await java.call("consume", step, version, { "migration.step": step });
  const allReach = async (...labels: string[]) => {
    const answers = () =>
      Promise.all([...ours.map((one) => one.answers()), ...Object.values(STEPS).map((id) => java.call("answers", id))]);
    await eventually(async () => expect(await answers()).toEqual(Array(4).fill(labels)), { timeoutMs: 90_000 });
  };
  await allReach("a", "java");
  expect(asked.ours).toEqual(asked.java);

  const loads = ours.map((one) => steadyLoad(() => one.client.echo(""), 1));
  await java.call("startLoad", STEPS.instance);
  listed = members;
  await doomed.stop();
  await start("b");
  await allReach("a", "b", "java");
  // The others keep what the lost member had told them for a while, so only a change shows that `a` is theirs now.
  const rule = `configVersion: v3.0\nkey: test.Echo:${version}\nconfigs: [{ side: provider, parameters: { weight: 7 } }]`;
  const form = { dataId: `test.Echo:${version}:.configurators`, groupName: "dubbo", content: rule };
  await eventually(() => others[0].ask("POST", "/v3/admin/cs/config", form));
  await eventually(async () => {
    const { data } = await others[1].ask("GET", "/v3/admin/ns/instance/list", {
      serviceName: `providers:test.Echo:${version}:`,
    });
    expect(data.filter(({ port, metadata }) => port === a.port && metadata.weight === "7")).toHaveLength(2);
  });
  expect(await Promise.all([java.call("stopLoad"), ...loads.map((load) => load.stop())])).toEqual([[], [], []]);
});
