// What the real API server of test/servers/kubernetes.test.ts does not do.
import { once } from "node:events";
import { createServer } from "node:http";
import { expect, onTestFinished, test, vi } from "vitest";
import { eventually } from "../harness/eventually.js";
import { Echo, recorder, serve, testApp } from "./fixture.js";

/** `watch` answers each watch; a list has the pods that are in `ports` at the time. */
async function consumer(ports: number[], watch: (response) => unknown) {
  const server = createServer((request, response) => {
    if (request.url.includes("watch=true")) return watch(response);
    response.end(JSON.stringify({ metadata: { resourceVersion: "1" }, items: ports.map(sliceOf) }));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close());
  const logger = recorder();
  const app = testApp({ kubernetes: { server: `http://127.0.0.1:${server.address().port}` }, logger });
  const client = app.consume(Echo, { url: "dubbo+kubernetes://orders.shop" });
  await app.start();
  return { client, logger };
}

const sliceOf = (port: number) => ({
  metadata: { name: "ordérs" },
  ports: [{ port }],
  endpoints: [{ addresses: ["127.0.0.1"] }],
});
const pods = () => Promise.all(["a", "b"].map(async (label) => (await serve({ echo: () => label })).port));

test("an event may arrive byte by byte", async () => {
  const [a, b] = await pods();
  const { client } = await consumer([a], async (response) => {
    for (const byte of Buffer.from(`${JSON.stringify({ type: "MODIFIED", object: sliceOf(b) })}\n`)) {
      await new Promise((sent) => response.write(Buffer.of(byte), sent));
    }
  });
  const answers = () => Promise.all(Array.from({ length: 20 }, () => client.echo("")));
  await eventually(async () => expect(new Set(await answers())).toEqual(new Set(["b"])));
});

test.each([
  ["garbage", (response) => response.write("<html>\n"), "an event of the watch cannot be read"],
  ["a refusal", (response) => response.writeHead(403).end("{}"), "a Role that may list and watch"],
])("while a watch is answered with %s, lists keep the providers current", async (_, watch, cause) => {
  const [a, b] = await pods();
  const ports = [a];
  const { client, logger } = await consumer(ports, watch);
  ports[0] = b;
  await eventually(async () => expect(await client.echo("")).toBe("b"));
  expect(logger.lines.find(({ level }) => level === "warn").cause).toContain(cause);
});

test.each([
  [undefined, "orders.shop", "this is no pod"],
  [{ server: "ann:secret@cluster" }, "orders.shop", /kubernetes.server must look like https:\/\/host:6443$/],
  [{ server: "http://cluster.test", tokenFile: "token" }, "orders.shop", "need a server with https://"],
  [{ server: "http://cluster.test" }, "orders.example.com", "names no Kubernetes Service"],
  [{ server: "http://cluster.test" }, "orders.shop:7?portName=tri", "give a port or a portName, not both"],
])("settings that cannot work are refused before anything is dialled: %j %s", async (kubernetes, name, message) => {
  vi.stubEnv("KUBERNETES_SERVICE_HOST", "");
  onTestFinished(() => void vi.unstubAllEnvs());
  const app = testApp({ kubernetes });
  app.consume(Echo, { url: `tri+kubernetes://${name}` });
  await expect(app.start()).rejects.toThrow(message);
});
