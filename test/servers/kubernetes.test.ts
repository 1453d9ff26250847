import dns from "node:dns";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { request } from "node:https";
import { inspect } from "node:util";
import { afterAll, beforeAll, expect, onTestFinished, test, vi } from "vitest";
import { parseAllDocuments } from "yaml";
import { Echo, failureOf, recorder, serve, testApp } from "../app/fixture.js";
import { steadyLoad } from "../discovery/fixture.js";
import { startRelay } from "../discovery/relay.js";
import { eventually } from "../harness/index.js";
import { startKubernetes } from "../harness/kubernetes.js";

const SLICES = "/apis/discovery.k8s.io/v1/namespaces/shop/endpointslices";
const RBAC = "/apis/rbac.authorization.k8s.io/v1/namespaces/shop";
const ACCOUNTS = "/api/v1/namespaces/shop/serviceaccounts";
const TERMINATING = { ready: false, serving: true, terminating: true };

let cluster: Awaited<ReturnType<typeof startKubernetes>>;
let token: string;

async function tokenOf(account: string) {
  return JSON.parse(await cluster.ask("POST", `${ACCOUNTS}/${account}/token`, { spec: {} })).status.token;
}

beforeAll(async () => {
  // An EndpointSlice may not hold a loopback address, so the pods have names.
  const { lookup } = dns;
  vi.spyOn(dns, "lookup").mockImplementation((name, ...rest) =>
    lookup(name.replace(/.*\.pod\.test$/, "127.0.0.1"), ...rest),
  );
  cluster = await startKubernetes();
  await cluster.ask("POST", "/api/v1/namespaces", { metadata: { name: "shop" } });
  // The manual's own manifests, which the server checks strictly.
  const manual = readFileSync(new URL("../../docs/guides/kubernetes.md", import.meta.url), "utf8");
  for (const [, yaml] of manual.matchAll(/```yaml\n(.*?)```/gs)) {
    for (const object of parseAllDocuments(yaml).map((document) => document.toJS())) {
      const api = object.apiVersion === "v1" ? "api" : "apis";
      const path = `/${api}/${object.apiVersion}/namespaces/shop/${object.kind.toLowerCase()}s`;
      await cluster.ask("POST", `${path}?fieldValidation=Strict`, object);
    }
  }
  token = await tokenOf("storefront");
  // The authorizer learns of a binding some time after it was made, and each test begins with a list that must work.
  await eventually(() => cluster.ask("GET", `${SLICES}?labelSelector=none`, undefined, token));
});
afterAll(() => cluster?.close());

/** A provider that answers with `label`, and an EndpointSlice of `service` for it. */
async function pod(service: string, label: string, conditions = {}, portName = "dubbo") {
  const { app, port } = await serve({ echo: () => label }, { drainTimeoutMs: 10_000 });
  const name = `${service}-${label}`;
  const slice = (conditions) => ({
    metadata: { name, labels: { "kubernetes.io/service-name": service } },
    addressType: "FQDN",
    ports: [
      { name: "syslog", port, protocol: "UDP" },
      { name: portName, port },
    ],
    endpoints: [{ addresses: [`${label}.pod.test`], conditions }],
  });
  await cluster.ask("POST", SLICES, slice(conditions));
  return {
    app,
    set: (conditions) => cluster.ask("PUT", `${SLICES}/${name}`, slice(conditions)),
    remove: () => cluster.ask("DELETE", `${SLICES}/${name}`),
  };
}

const access = (more = {}) => ({
  server: cluster.url,
  caFile: cluster.ca.certFile,
  tokenFile: cluster.file("token", token),
  ...more,
});

async function consumer(urls: string | string[], kubernetes = access()) {
  const logger = recorder();
  const app = testApp({ kubernetes, logger });
  const clients = [urls].flat().map((url) => app.consume(Echo, { url, loadbalance: "roundrobin", retries: 0 }));
  await app.start();
  const answers = () => Promise.all(clients.flatMap((client) => Array.from({ length: 6 }, () => client.echo(""))));
  return {
    app,
    logger,
    call: () => clients[0].echo(""),
    reaches: (...labels) => eventually(async () => expect([...new Set(await answers())].sort()).toEqual(labels)),
    warnings: () => logger.lines.filter(({ level }) => level === "warn").map(({ cause }) => cause),
  };
}

/** Stands where `kubectl proxy` would, and lets `edit` change the query of each watch. */
async function startProxy(edit: (query: URLSearchParams) => void) {
  const seen = { lists: 0, watches: [], text: "", open: 0, tokens: [] };
  const server = createServer((near, response) => {
    const { pathname, searchParams } = new URL(near.url, cluster.url);
    if (searchParams.has("watch")) {
      seen.watches.push(searchParams.get("resourceVersion"));
      edit(searchParams);
    } else seen.lists++;
    seen.open++;
    seen.tokens.push(near.headers.authorization);
    const options = { ca: cluster.ca.cert, headers: { authorization: `Bearer ${token}` }, agent: false };
    const far = request(`${cluster.url}${pathname}?${searchParams}`, options, (answer) => {
      response.writeHead(answer.statusCode).flushHeaders();
      answer.on("error", () => response.destroy()).pipe(response);
      answer.on("data", (chunk) => {
        seen.text += chunk;
      });
    });
    far.on("error", () => response.destroy()).end();
    response.on("close", () => {
      seen.open--;
      far.destroy();
    });
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close());
  return { seen, server: `http://127.0.0.1:${server.address().port}` };
}

test.each(["dubbo", "tri"])("%s: a rolling update fails no call with retries: 0", async (protocol) => {
  const service = `rolling-${protocol}`;
  const old = await Promise.all(["a", "b"].map((label) => pod(service, label, {}, protocol)));
  await pod(`${service}-other`, "stranger");
  const { call, reaches, warnings } = await consumer(`${protocol}+kubernetes://${service}.shop.svc.cluster.local`);
  const load = steadyLoad(call, 4);
  const fresh = await pod(service, "c", { ready: false }, protocol);
  await old[0].set(TERMINATING);
  await reaches("b");
  await Promise.all([old[0].app.stop(), old[0].remove()]);
  // While no pod is ready, one that is terminating gets the calls.
  await old[1].set(TERMINATING);
  await load.seen("b");
  await fresh.set({ ready: true });
  await reaches("c");
  await old[1].app.stop();
  expect([await load.stop(), warnings()]).toEqual([[], []]);
  await fresh.remove();
  await old[1].remove();
  await eventually(() => expect(call()).rejects.toThrow(`${service}.shop: there is no such Service`));
});

test("a pod needs no options but its files; a port is found by name, or as the only one", async () => {
  vi.stubEnv("KUBERNETES_SERVICE_HOST", "127.0.0.1").stubEnv("KUBERNETES_SERVICE_PORT", `${cluster.port}`);
  onTestFinished(() => void vi.unstubAllEnvs());
  await pod("named", "a", {}, "rpc");
  const inPod = access({ server: undefined, namespace: "shop" });
  await (await consumer(["tri+kubernetes://named?portName=rpc", "dubbo+kubernetes://named"], inPod)).reaches("a");
  await expect(consumer("tri+kubernetes://named?portName=syslog", inPod)).rejects.toThrow(
    'named.shop: it has no TCP port named "syslog" (it has "rpc")',
  );
});

test("a missing permission, a wrong token and a wrong authority say so, and no token shows", async () => {
  const cases = [
    ["default", {}, /status 403: .*cannot list resource "endpointslices".*a Role that may list and watch/],
    ["shop", { tokenFile: cluster.file("wrong", `${token}x`) }, /status 401: .*does not accept/],
    ["shop", { caFile: cluster.file("stranger", "none") }, /self.signed certificate|unable to verify/],
  ];
  for (const [namespace, more, message] of cases) {
    const error = await failureOf(consumer(`tri+kubernetes://orders.${namespace}`, access(more)));
    expect(error.message).toMatch(message);
    expect(inspect(error)).not.toContain(token);
  }
});

test("a watch that times out goes on from its version, one that has expired lists again, and consumers share it", async () => {
  let expired = false;
  const { seen, server } = await startProxy((query) => {
    query.set("timeoutSeconds", "1");
    if (expired) query.set("resourceVersion", "1");
    expired = false;
  });
  await pod("expiring", "a");
  const urls = ["dubbo", "tri"].map((protocol) => `${protocol}+kubernetes://expiring.shop`);
  const { app, reaches, warnings } = await consumer(urls, { server });
  await pod("expiring", "b");
  await reaches("a", "b");
  await eventually(() => expect(Number(seen.watches.at(-1))).toBeGreaterThan(Number(seen.watches[0])));
  expect(seen.lists).toBe(1);

  // Its cache then begins at the present version.
  await cluster.stop();
  await reaches("a", "b");
  await cluster.start();
  await pod("expiring", "c");
  await reaches("a", "b", "c");
  const before = warnings().length;
  expired = true;
  await eventually(() => expect(seen.text).toMatch(/"type":"ERROR".*"code":410/));
  await pod("expiring", "d");
  await reaches("a", "b", "c", "d");
  expect([before, warnings().length, new Set(seen.tokens)]).toEqual([1, 1, new Set([undefined])]);
  await app.stop();
  await eventually(() => expect(seen.open).toBe(0));
});

test("calls go on while the server is cut off, and the watch returns with the token that is in the file by then", async () => {
  const bind = (name: string) =>
    cluster.ask("POST", `${RBAC}/rolebindings`, {
      metadata: { name },
      roleRef: { kind: "Role", name: "find-providers" },
      subjects: [{ kind: "ServiceAccount", name, namespace: "shop" }],
    });
  for (const name of ["first", "second"]) {
    await cluster.ask("POST", ACCOUNTS, { metadata: { name } });
    await bind(name);
  }
  const [leaving] = await Promise.all(["a", "b"].map((label) => pod("cut", label)));
  const relay = await startRelay(cluster.port);
  const firstToken = await tokenOf("first");
  await eventually(() => cluster.ask("GET", SLICES, undefined, firstToken));
  const tokenFile = cluster.file("rotating", firstToken);
  const options = access({ server: `https://127.0.0.1:${relay.port}`, tokenFile });
  const { call, reaches, warnings } = await consumer("dubbo+kubernetes://cut.shop", options);
  const load = steadyLoad(call, 2);

  relay.cut();
  await eventually(() => expect(warnings()).toEqual([expect.stringContaining(`127.0.0.1:${relay.port} failed`)]));
  await Promise.all([leaving.remove(), pod("cut", "c"), cluster.ask("DELETE", `${RBAC}/rolebindings/first`)]);
  // The old token must have stopped working, or the watch could return with it.
  await eventually(() => expect(cluster.ask("GET", SLICES, undefined, firstToken)).rejects.toThrow("forbidden"));
  cluster.file("rotating", await tokenOf("second"));
  await reaches("a", "b");
  relay.mend();
  await reaches("b", "c");
  expect(await load.stop()).toEqual([]);
});
