import { createSocket } from "node:dgram";
import { once } from "node:events";
import packet from "dns-packet";
import { expect, onTestFinished, test } from "vitest";
import { Echo, failureOf, recorder, serve, testApp } from "../app/fixture.js";
import { eventually, freePort, makeCertificates } from "../harness/index.js";

const NAME = "orders.shop.svc.cluster.test";
const SERVFAIL = 2;
const NXDOMAIN = 3;

/** A DNS server on loopback. Change its `records` or its `failing` types at any time. */
async function startDns(records) {
  const socket = createSocket("udp4");
  const zone = { records, failing: [], queries: 0 };
  socket.on("message", (message, { port, address }) => {
    const { id, questions } = packet.decode(message);
    const [{ name, type }] = questions;
    const named = zone.records.filter((record) => record.name === name.toLowerCase());
    const failing = zone.failing.includes(type) || name.endsWith(".broken.test");
    const answers = failing ? [] : named.filter((record) => record.type === type);
    const flags = failing ? SERVFAIL : named.length === 0 ? NXDOMAIN : 0;
    zone.queries++;
    socket.send(packet.encode({ type: "response", id, flags, questions, answers }), port, address);
  });
  await once(socket.bind(0, "127.0.0.1"), "listening");
  onTestFinished(() => void socket.close());
  return Object.assign(zone, {
    dns: { servers: [`127.0.0.1:${socket.address().port}`], search: ["other.test", "cluster.test"] },
  });
}

const address = (data, ttl, name = NAME) => ({ type: data.includes(":") ? "AAAA" : "A", name, ttl, data });
const pod = (host, port, server = {}) => serve({ echo: () => host }, { server: { host, port, ...server } });

async function consumer(zone, url, options = {}) {
  const logger = recorder();
  const app = testApp({ dns: zone.dns, logger, ...options });
  const echo = app.consume(Echo, { url, loadbalance: "roundrobin", retries: 0 });
  await app.start();
  const answers = (count) => Promise.all(Array.from({ length: count }, () => echo.echo("")));
  return { logger, answers, answerers: async () => [...new Set(await answers(6))].sort() };
}

test.each(["dubbo", "tri"])("%s+dns follows A and AAAA records as their TTL passes", async (protocol) => {
  const port = await freePort();
  await Promise.all(["127.0.0.1", "127.0.0.2", "::1"].map((host) => pod(host, port)));
  const zone = await startDns([address("127.0.0.1", 1), address("::1", 1)]);
  const { answerers } = await consumer(zone, `${protocol}+dns://orders.shop.svc:${port}`);
  expect(await answerers()).toEqual(["127.0.0.1", "::1"]);
  zone.records = [address("127.0.0.1", 1), address("127.0.0.2", 1)];
  await eventually(async () => expect(await answerers()).toEqual(["127.0.0.1", "127.0.0.2"]));
});

test("a provider that goes away brings the look-up forward, and no call fails", async () => {
  const port = await freePort();
  const [first] = await Promise.all(["127.0.0.1", "127.0.0.2", "127.0.0.3"].map((host) => pod(host, port)));
  const zone = await startDns([address("127.0.0.1", 3600), address("127.0.0.2", 3600)]);
  const { answerers } = await consumer(zone, `dubbo+dns://${NAME}.:${port}`);
  expect(await answerers()).toEqual(["127.0.0.1", "127.0.0.2"]);
  expect(zone.queries).toBe(2);
  zone.records = [address("127.0.0.2", 3600), address("127.0.0.3", 3600)];
  await first.app.stop();
  while (!(await answerers()).includes("127.0.0.3")) expect(zone.queries).toBeLessThan(20);
});

test.each([
  ["fails", { failing: ["A"] }, "DNS failed"],
  ["has lost the name", { records: [], failing: [] }, "DNS has no address"],
])("the last list is kept when DNS %s", async (_, change, cause) => {
  const { port } = await pod("127.0.0.1", 0);
  const zone = Object.assign(await startDns([address("127.0.0.1", 1)]), { failing: ["AAAA"] });
  const { answerers, logger } = await consumer(zone, `dubbo+dns://${NAME}.:${port}`);
  Object.assign(zone, change);
  await eventually(() => expect(logger.lines.at(-1).cause).toContain(cause));
  expect(await answerers()).toEqual(["127.0.0.1"]);
});

test.each(["orders.shop.svc", "_dubbo._tcp.orders.shop.svc"])(
  "SRV records of %s give ports and weights",
  async (name) => {
    const hosts = ["127.0.0.1", "127.0.0.2", "127.0.0.3"];
    const pods = await Promise.all(hosts.map((host) => pod(host, 0)));
    const records = pods.flatMap(({ port }, index) => {
      const data = { target: `pod${index}.${NAME}`, port, weight: index + 1, priority: index === 2 ? 20 : 10 };
      return [{ type: "SRV", name: `_dubbo._tcp.${NAME}`, ttl: 30, data }, address(hosts[index], 30, data.target)];
    });
    const { answers } = await consumer(await startDns(records), `dubbo+dns://${name}`);
    expect((await answers(3)).sort()).toEqual(["127.0.0.1", "127.0.0.2", "127.0.0.2"]);
  },
);

test("a name without records fails the start, and with check: false is picked up later", async () => {
  const zone = await startDns([]);
  const { port } = await pod("127.0.0.1", 0);
  const url = `dubbo+dns://orders.shop.svc:${port}`;
  expect((await failureOf(consumer(zone, url))).message).toContain("orders.shop.svc: DNS has no address for this name");
  const { answerers } = await consumer(zone, url, { consumer: { check: false } });
  zone.records = [address("127.0.0.1", 30)];
  await eventually(async () => expect(await answerers()).toEqual(["127.0.0.1"]));
});

test("a search domain whose server fails does not hide the later ones", async () => {
  const { port } = await pod("127.0.0.1", 0);
  const zone = await startDns([address("127.0.0.1", 30)]);
  zone.dns.search.unshift("broken.test");
  expect(await (await consumer(zone, `dubbo+dns://${NAME}:${port}`)).answerers()).toEqual(["127.0.0.1"]);
  expect((await failureOf(consumer(zone, `dubbo+dns://other:${port}`))).message).toContain("ESERVFAIL");
});

test.each(["dubbo", "tri"])("%s over TLS verifies the name, and not the address", async (protocol) => {
  const { ca, server, remove } = await makeCertificates();
  onTestFinished(remove);
  const { port } = await pod("127.0.0.2", 0, { tls: { key: server.key, cert: server.cert } });
  const zone = await startDns([address("127.0.0.2", 30, "localhost.cluster.test"), address("127.0.0.2", 30)]);
  const connect = (name) => consumer(zone, `${protocol}+dns://${name}:${port}`, { tls: { ca: ca.cert } });
  expect(await (await connect("localhost")).answerers()).toEqual(["127.0.0.2"]);
  await expect(connect("orders.shop.svc")).rejects.toThrow("does not match certificate");
});
