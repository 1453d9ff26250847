// The stand-ins answer as Nacos 1.4.8, 2.0.4, 2.2.3 and 2.5.1 do.
import fc from "fast-check";
import { expect, test, vi } from "vitest";
import { Denial } from "../denial.js";
import { refusal, standIn } from "./testing/stand-in.js";

const member = (port: number, application = "shop") =>
  ({ kind: "instance", instance: { application, host: "10.0.0.1", port, metadata: {} } }) as const;

/** Keeps one host for each connection and service, and notes the ports that it has after each change. */
async function withoutBatches() {
  const hosts = new Map<string, number>();
  const history: number[][] = [];
  const server = await standIn(
    {},
    {
      BatchInstanceRequest: () => refusal(302, "RequestHandler Not Found"),
      InstanceRequest({ connection, serviceName, action, instance }) {
        if (action === "registerInstance") hosts.set(`${connection} ${serviceName}`, instance.port);
        else hosts.delete(`${connection} ${serviceName}`);
        history.push([...hosts.values()].sort());
      },
    },
  );
  return { ...server, history, connection: await server.connect() };
}

test("before 2.1.1, the hosts of one service take a connection each, which other services share", async () => {
  const { connection, connections, asked, history, losses } = await withoutBatches();
  await Promise.all([member(1), member(2)].map((one) => connection.register(one)));
  for (const one of [member(3, "bank"), member(4, "bank")]) await connection.register(one);
  expect([history.at(-1), connections.length]).toEqual([[1, 2, 3, 4], 2]);
  expect(asked.filter(({ instances }) => instances !== undefined)).toHaveLength(1);
  await connection.close();
  expect([connections.map((pushes) => pushes.writableEnded), losses]).toEqual([[true, true], []]);
});

test("before 2.1.1, the loss of a further connection is the loss of all", async () => {
  const { connection, connections, losses } = await withoutBatches();
  for (const port of [1, 2]) await connection.register(member(port));
  connections[1].end();
  await vi.waitFor(() => expect(losses).toEqual(["the server ended the session"]));
  expect(connections[0].writableEnded).toBe(true);
});

test("before 2.1.1, a host is never unlisted while others come and go", async () => {
  const { connection, connections, history } = await withoutBatches();
  const wanted = new Set<number>();
  const toggles = fc.uniqueArray(fc.integer({ min: 1, max: 4 }), { minLength: 1 });
  for (const ports of fc.sample(toggles, { seed: 1, numRuns: 60 })) {
    const staying = [...wanted].filter((port) => !ports.includes(port));
    history.length = 0;
    await Promise.all(
      ports.map((port) => {
        if (wanted.delete(port)) return connection.unregister(member(port));
        wanted.add(port);
        return connection.register(member(port));
      }),
    );
    expect(history.at(-1)).toEqual([...wanted].sort());
    for (const listed of history) expect(listed).toEqual(expect.arrayContaining(staying));
  }
  expect(connections).toHaveLength(4);
});

test("2.0 reads the token of an HTTP request only from Authorization", async () => {
  const server = await standIn({
    "/nacos/v1/auth/users/login": () => [200, { accessToken: "t0ken", tokenTtl: 18_000 }],
    "/nacos/v1/cs/configs": (_query, _body, { authorization }) =>
      authorization === "Bearer t0ken" ? [200, { pageItems: [{ dataId: "a.B" }] }] : [403, "unknown user!"],
  });
  expect(await (await server.connect("username=ann&password=x")).listInterfaces()).toEqual(["a.B"]);
});

test.each([
  ["1.4.8", true, /^127.0.0.1:\d+ is Nacos 1.4.8, which has no gRPC port: upgrade it to 2.0 or later/],
  ["2.2.3", false, /^its gRPC port 127.0.0.1:\d+ failed: .*refused/],
])("a server of version %s whose gRPC port is closed is a denial: %s", async (version, denied, message) => {
  const http = { "/nacos/v1/console/server/state": () => [200, { version, standalone_mode: "standalone" }] };
  const server = await standIn(http, { ServerCheckRequest: () => Promise.reject(new Error("refused")) });
  const error = await server.connect().catch((thrown) => thrown);
  expect([error.message, error instanceof Denial]).toEqual([expect.stringMatching(message), denied]);
});

test.each([
  ["2.0.4", "public"],
  ["2.2.3", "public"],
  ["2.5.1", ""],
])("on %s, namespace=public has its configurations in the tenant %j, where Java's are", async (version, tenant) => {
  const server = await standIn({ "/nacos/v1/console/server/state": () => [200, { version }] });
  const connection = await server.connect("namespace=public&config-center.group=blue");
  await connection.watchEntry({ kind: "rule", name: "a.B::.configurators" }, () => {});
  expect(server.asked.at(-1).configListenContexts).toMatchObject([{ tenant }]);
  await connection.register(member(1));
  expect(server.asked.at(-1).namespace).toBe("public");
});

test("2.2.3 checks HTTP requests for `public` against the default namespace, and the warning says what to grant", async () => {
  const server = await standIn(
    {
      "/nacos/v1/auth/users/login": () => [200, { accessToken: "t0ken", tokenTtl: 18_000 }],
      "/nacos/v1/ns/catalog/instances": () => [403, "authorization failed!"],
    },
    { SubscribeServiceRequest: () => ({ serviceInfo: { hosts: [{ ip: "10.0.0.1", port: 1 }] } }) },
  );
  const seen = [];
  const connection = await server.connect("username=bob&password=x&namespace=public");
  await connection.watchInstances("shop", (all) => seen.push(...all));
  expect(seen).toMatchObject([{ port: 1 }]);
  const advice = expect.stringContaining('grant both "public:*:*" and ":*:*"');
  await vi.waitFor(() => expect(server.warnings).toEqual([advice]), 20_000);
});
