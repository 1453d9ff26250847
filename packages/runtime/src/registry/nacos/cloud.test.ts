// Access keys and the address server. Java's client judges both in test/interop/nacos.test.ts and test/servers.
import { expect, test } from "vitest";
import { Denial } from "../denial.js";
import { refusal, standIn } from "./testing/stand-in.js";

const KEYS = "accessKey=LTAI5t&secretKey=s3cr3t";

test("requests over HTTP are signed too", async () => {
  const seen = {};
  const server = await standIn({
    "/nacos/v1/cs/configs": (_query, _body, headers) => [200, Object.assign(seen, headers)],
    "/nacos/v1/ns/catalog/instances": (query) => [200, Object.assign(seen, Object.fromEntries(query))],
  });
  const connection = await server.connect(KEYS);
  await Promise.all([connection.listInterfaces(), connection.watchInstances("shop", () => {})]);
  const signature = expect.stringMatching(/^\S{27}=$/);
  await expect
    .poll(() => seen, { timeout: 20_000 })
    .toMatchObject({
      "spas-accesskey": "LTAI5t",
      "spas-signature": signature,
      ak: "LTAI5t",
      data: expect.stringMatching(/^\d+@@DEFAULT_GROUP@@shop$/),
      signature,
    });
  expect(JSON.stringify([seen, server.asked])).not.toContain("s3cr3t");
});

test("a refused key is a denial that quotes neither key nor signature", async () => {
  const echo = ({ headers }) => refusal(403, `${headers.ak} s3cr3t ${headers.signature}`);
  const server = await standIn({}, { ServiceListRequest: echo });
  const error = await server.connect(KEYS).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(Denial);
  expect(error.message).toMatch(/^the server refuses the accessKey: .*: \*\*\* \*\*\* \*\*\*$/);
});

test.each([
  ["accessKey=a", "signing needs both"],
  ["secretKey=a", "signing needs both"],
  ["endpoint=a/b", "endpoint must be a host"],
  ["endpoint=127.0.0.1&endpointPort=none", "endpointPort a port"],
  ["nacos.remote.client.rpc.tls.enable=true", "is unknown: use tls"],
])("%s is refused before anything is dialled", async (query, message) => {
  const server = await standIn();
  const error = await server.connect(query).catch((thrown) => thrown);
  expect([error.message, error instanceof Denial, server.asked]).toEqual([expect.stringContaining(message), true, []]);
});

test("a RAM role gets one warning, since the server may admit the app without it", async () => {
  const server = await standIn();
  await server.connect("ramRoleName=shop", await server.connect("ramRoleName=shop"));
  expect(server.warnings).toEqual([expect.stringContaining("ramRoleName is not supported")]);
});

test.each(["enable=false", "trustAll=true"])("Java's TLS property %s leaves TLS off, as in Java", async (property) => {
  const logins = [];
  const server = await standIn({ "/nacos/v3/auth/user/login": (_query, body) => [200, { n: logins.push(body) }] });
  await server.connect(`username=ann&password=p&nacos.remote.client.rpc.tls.${property}`);
  expect(logins).toHaveLength(1);
});

test("the address server is asked at each connection; if it fails, the servers from before are used", async () => {
  const logins = [];
  const [first, second] = await Promise.all(
    ["first", "second"].map((name) => standIn({ "/nacos/v3/auth/user/login": () => [200, { n: logins.push(name) }] })),
  );
  const answers = [
    [200, `127.0.0.1:${first.port}\r\n\r\n`],
    [200, `127.0.0.1:${second.port}`],
    [503, ""],
    [200, ""],
    [200, "<html>\n"],
  ];
  const server = await standIn({
    "/lists/blue": (query) => String(query) === "namespace=public&unit=7" && answers.shift(),
    "/nacos/v3/auth/user/login": () => [200, { n: logins.push("in the URL") }],
  });
  const where = "endpointContextPath=lists&endpointClusterName=blue&endpointQueryParams=unit=7";
  const query = `endpoint=127.0.0.1:${server.port}&${where}&namespace=public&username=ann`;
  let previous: never;
  for (let turn = 0; turn < 4; turn++) previous = await server.connect(query, previous);
  await server.connect(query);
  expect(logins).toEqual(["first", "second", "second", "second", "in the URL"]);
  expect(server.warnings.map((text) => text.split("failed: ")[1])).toEqual([
    "HTTP status 503",
    "it lists no server",
    "its answer is no list of servers",
  ]);
});
