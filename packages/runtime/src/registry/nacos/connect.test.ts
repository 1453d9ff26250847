// What the real server of test/interop/nacos.test.ts does not do: Nacos 2's ways, and rare events.
import { createHash } from "node:crypto";
import { expect, onTestFinished, test, vi } from "vitest";
import { Denial } from "../denial.js";
import { SWITCHED_OFF } from "../switched-off.js";
import { refusal, standIn } from "./testing/stand-in.js";

const KEY = { kind: "mapping", interfaceName: "a.B" } as const;

test("Nacos 2: a setup that is accepted in silence, and the older paths for login, namespaces and searches", async () => {
  let checks = 0;
  const page = (query) => {
    const length = query.get("pageNo") === "1" ? 100 : 1;
    return Array.from({ length }, (_, index) => ({
      dataId: `${query.get("tenant")}.S${query.get("pageNo")}_${index}`,
    }));
  };
  const server = await standIn(
    {
      "/nacos/v1/auth/users/login": (_, form) => [200, { accessToken: form, tokenTtl: 100 }],
      "/nacos/v1/console/namespaces": () => [200, { data: [{ namespace: "n" }] }],
      "/nacos/v1/cs/configs": (query) => [200, { pageItems: page(query) }],
    },
    { HealthCheckRequest: () => (++checks < 3 ? refusal(301) : {}) },
  );
  const connection = await server.connect("username=ann&password=a b&namespace=n");
  expect(checks).toBe(3);
  const interfaces = await connection.listInterfaces();
  expect([interfaces.length, interfaces.at(-1)]).toEqual([101, "n.S2_0"]);
  expect(server.asked.at(-1).headers).toEqual({ accessToken: "username=ann&password=a+b" });
  await expect(server.connect("namespace=m")).rejects.toThrow('no namespace has the ID "m"');
});

test("credentials do no harm where login is switched off", async () => {
  const server = await standIn(
    { "/nacos/v3/auth/user/login": () => [403, "user not found"] },
    { ConfigQueryRequest: () => ({ content: "shop" }) },
  );
  expect(await (await server.connect("username=ann&password=x")).read(KEY)).toBe("shop");
});

test.each([
  [403, "", true],
  [500, "No message available", true],
  [500, "com.alibaba.nacos.consistency.exception.ConsistencyException: UNAVAILABLE: io exception", false],
  [500, "Failed to obtain JDBC Connection", false],
  [500, "Thread pool is exhausted", false],
  [500, "", false],
  [503, "No message available", false],
])("a login that ends in HTTP status %d, saying %j, is a denial: %s", async (status, message, denied) => {
  const http = { "/nacos/v3/auth/user/login": () => [status, { message }] };
  const server = await standIn(http, { ServiceListRequest: () => refusal(403) });
  const error = await server.connect("username=ann&password=x").catch((thrown) => thrown);
  expect([error.message, error instanceof Denial]).toEqual([expect.stringContaining("cannot log in"), denied]);
});

test("a token is renewed before it expires, and when it is refused; requests share the login", async () => {
  vi.useFakeTimers({ toFake: ["performance"] });
  onTestFinished(() => void vi.useRealTimers());
  let logins = 0;
  let revoked = "";
  const server = await standIn(
    { "/nacos/v3/auth/user/login": () => [200, { accessToken: `t${++logins}`, tokenTtl: 100 }] },
    {
      ConfigQueryRequest: ({ headers: { accessToken } }) =>
        accessToken === revoked ? refusal(403) : { content: accessToken },
    },
  );
  const connection = await server.connect("username=ann&password=x");
  const after = (ms: number) => {
    vi.advanceTimersByTime(ms);
    return Promise.all([connection.read(KEY), connection.read(KEY)]);
  };
  expect(await after(70_000)).toEqual(["t1", "t1"]);
  expect(await after(20_000)).toEqual(["t2", "t2"]);
  revoked = "t2";
  expect(await after(2000)).toEqual(["t3", "t3"]);
});

test("secrets that a server repeats are not quoted", async () => {
  const refuse = { ServiceListRequest: ({ headers }) => refusal(403, `bad ${headers.accessToken}`) };
  const proxy = await standIn({ "/nacos/v3/auth/user/login": (_, form) => [502, `lost\n${form}`] }, refuse);
  await expect(proxy.connect("username=ann&password=a/b")).rejects.toThrow(
    /^cannot log in as "ann": HTTP status 502: lost username=ann&password=\*\*\*$/,
  );
  const server = await standIn(
    { "/nacos/v3/auth/user/login": () => [200, { accessToken: "t0ken" }], "/nacos/v1/cs/configs": () => [200, {}] },
    refuse,
  );
  await expect((await server.connect("username=ann&password=a/b")).listInterfaces()).rejects.toThrow(/: bad \*\*\*$/);
});

test("the server's requests are answered, and one for a new connection ends this one", async () => {
  const server = await standIn();
  await server.connect();
  server.push("ClientDetectionRequest", { requestId: "7" });
  const answer = { type: "ClientDetectionResponse", requestId: "7", resultCode: 200 };
  await vi.waitFor(() => expect(server.answers.at(-1)).toMatchObject(answer));
  server.push("ConnectResetRequest", {});
  await vi.waitFor(() => expect(server.losses).toEqual(["the server asked for a new connection"]));
});

test("a connection that the server has forgotten is lost", async () => {
  const server = await standIn({}, { ConfigQueryRequest: () => refusal(301, "Connection is unregistered.") });
  await expect((await server.connect()).read(KEY)).rejects.toThrow("unregistered");
  expect(server.losses).toEqual(["Connection is unregistered."]);
});

test("a push that overtakes the answer to a subscription counts", async () => {
  const info = (port: number) => ({ groupName: "DEFAULT_GROUP", name: "shop", hosts: [{ ip: "10.0.0.1", port }] });
  const server = await standIn(
    {},
    {
      async SubscribeServiceRequest({ subscribe }) {
        if (subscribe) server.push("NotifySubscriberRequest", { requestId: "1", serviceInfo: info(2) });
        await vi.waitFor(() => expect(server.answers.at(-1).requestId).toBe("1"));
        return { serviceInfo: info(1) };
      },
    },
  );
  const seen = [];
  const unwatch = await (await server.connect()).watchInstances("shop", (all) => seen.push(all));
  expect(seen).toMatchObject([[{ port: 2 }]]);
  unwatch();
  await vi.waitFor(() => expect(server.asked.at(-1)).toMatchObject({ serviceName: "shop", subscribe: false }));
});

test("Nacos 2: offline hosts come from the catalog, which is read again after a push and after a failure", async () => {
  const serviceInfo = { groupName: "DEFAULT_GROUP", name: "shop", hosts: [] };
  const answers = [
    [200, { list: [{ ip: "10.0.0.1", port: 1, enabled: false }] }],
    [503, "busy"],
    [404, "cluster DEFAULT is not found!"],
  ];
  const catalog = (query) => (query.get("serviceName") === "DEFAULT_GROUP@@shop" ? answers.shift() : undefined);
  const server = await standIn({ "/nacos/v1/ns/catalog/instances": catalog });
  const seen = [];
  await (await server.connect()).watchInstances("shop", (all) => seen.push(all));
  await vi.waitFor(() => expect(seen.at(-1)).toMatchObject([{ metadata: { [SWITCHED_OFF]: "true" } }]), 20_000);
  server.push("NotifySubscriberRequest", { requestId: "1", serviceInfo });
  await vi.waitFor(() => expect(seen.at(-1)).toEqual([]), 20_000);
  expect(server.warnings).toEqual([expect.stringContaining("HTTP status 503: busy")]);
});

test("a user who may not list offline hosts is told once, and gets the others", async () => {
  const server = await standIn(
    { "/nacos/v3/admin/ns/instance/list": () => [403, "no"] },
    { SubscribeServiceRequest: () => ({ serviceInfo: { hosts: [{ ip: "10.0.0.1", port: 1 }] } }) },
  );
  const [connection, seen] = [await server.connect(), []];
  for (const name of ["shop", "bank"]) await connection.watchInstances(name, (all) => seen.push(...all));
  expect(seen).toMatchObject([{ application: "shop" }, { application: "bank" }]);
  await vi.waitFor(() => expect(server.warnings).toEqual([expect.stringContaining("which hosts are offline")]), 20_000);
});

test("a registration is sent once more, unless it has been withdrawn", async () => {
  const server = await standIn();
  const connection = await server.connect();
  vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"] });
  onTestFinished(() => void vi.useRealTimers());
  const [stays, leaves] = ["stays", "leaves"].map(
    (application) =>
      ({ kind: "instance", instance: { application, host: "10.0.0.1", port: 1, metadata: {} } }) as const,
  );
  await connection.register(stays);
  await connection.register(leaves);
  await connection.unregister(leaves);
  const [first] = server.asked.splice(0).filter(({ serviceName }) => serviceName === "stays");
  await vi.advanceTimersByTimeAsync(60_000);
  expect(server.asked).toEqual([first]);
});

test("a configuration that is being written, or that changes before it is listened to, is read again", async () => {
  const texts = [refusal(400), { content: "old" }];
  const changes = [{ changedConfigs: [{}] }];
  const server = await standIn(
    {},
    { ConfigQueryRequest: () => texts.shift() ?? { content: "new" }, ConfigBatchListenRequest: () => changes.shift() },
  );
  const seen = [];
  await (await server.connect()).watchEntry(KEY, (state) => seen.push(state));
  await vi.waitFor(() => expect(seen).toEqual(["old", "new"]));
});

test("many writes reach the server a few at a time", async () => {
  const stored = new Map();
  const running = { now: 0, most: 0 };
  const server = await standIn(
    {},
    {
      ConfigQueryRequest: ({ dataId }) => ({ content: stored.get(dataId) }),
      async ConfigPublishRequest({ dataId, content }) {
        running.most = Math.max(running.most, ++running.now);
        await new Promise(setImmediate);
        stored.set(dataId, content);
        running.now--;
      },
    },
  );
  const connection = await server.connect();
  await Promise.all(
    Array.from({ length: 50 }, (_, index) => connection.write({ ...KEY, interfaceName: `S${index}` }, "a")),
  );
  expect([stored.size, running.most]).toEqual([50, 16]);
});

test("a refused ticket is left out only where the default namespace's two copies may differ", async () => {
  const cached = new Map([["old", "java"]]);
  const overwritten = [];
  let looks = 0;
  const server = await standIn(
    {},
    {
      // The rival's first write takes longer to show than a change is given.
      ConfigQueryRequest: ({ dataId }) => ({ content: dataId === "new" && ++looks > 14 ? "java" : cached.get(dataId) }),
      ConfigPublishRequest({ tenant, dataId, content, casMd5 }) {
        if (casMd5 !== undefined) return refusal(500, "Cas publish fail, server md5 may have changed.");
        overwritten.push([tenant, dataId, content]);
      },
    },
  );
  const [usual, other] = await Promise.all([server.connect(), server.connect("namespace=shop")]);
  const write = (connection, interfaceName: string) =>
    connection.write({ kind: "mapping", interfaceName }, "ours", { text: cached.get(interfaceName) });
  const written = await Promise.all([write(usual, "old"), write(usual, "new"), write(other, "old")]);
  expect(written).toEqual([true, false, false]);
  expect(overwritten).toEqual([["", "old", "ours"]]);
});

test("a first write that the database breaks off is finished with the ticket of its own text", async () => {
  const tickets = [];
  const server = await standIn(
    {},
    {
      ConfigQueryRequest: () => ({ content: tickets.length === 2 ? "ours" : undefined }),
      ConfigPublishRequest: ({ casMd5 }) =>
        tickets.push(casMd5) === 1 ? refusal(500, "A lock could not be obtained within the time requested") : {},
    },
  );
  expect(await (await server.connect()).write(KEY, "ours", { text: undefined })).toBe(true);
  expect(tickets).toEqual(["0", createHash("md5").update("ours").digest("hex")]);
});

test("a name that Nacos cannot store is refused with the rule", async () => {
  const connection = await (await standIn()).connect();
  await expect(connection.write({ kind: "metadata", application: "@acme/shop", revision: "r" }, "{}")).rejects.toThrow(
    'Nacos cannot store "@acme-shop", since a name must be',
  );
});
