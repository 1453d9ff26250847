import { promisify } from "node:util";
import { createApp } from "@dubbo-ts/runtime";
import zookeeper from "node-zookeeper-client";
import { afterAll, beforeAll, expect, test, vi } from "vitest";
import { recorder } from "../app/fixture.js";
import { Desk, type DeskClient } from "../gen/governance/index.js";
import { startPeer, startZooKeeper } from "../harness/index.js";

const PROVIDERS = {
  a: { parameters: { region: "east", rack: "1" } },
  b: { parameters: { region: "east", rack: "5" } },
  c: { parameters: { region: "west", rack: "9" } },
  d: {},
  e: { tag: "blue" },
};
const CONSUMER = { region: "west" };
const SERVICE_RULE = "governance.Desk::.condition-router";
const TAG_RULE = "desks.tag-router";
const CALLS = 24;

const apps = [];
const ports = {};
const logger = recorder();
let server: Awaited<ReturnType<typeof startZooKeeper>>;
let java: Awaited<ReturnType<typeof startPeer>>;
let admin: zookeeper.Client;
let ours: DeskClient;

beforeAll(async () => {
  [server, java] = await Promise.all([
    startZooKeeper(),
    startPeer({ suite: "governance", main: "governance.GovernancePeer", properties: { "peer.application": "front" } }),
  ]);
  for (const [name, options] of Object.entries(PROVIDERS)) {
    const app = createApp({ name: "desks", registry: server.url, server: { host: "127.0.0.1", port: 0 } });
    apps.push(app);
    app.provide(Desk, { who: () => name, enroll: () => name }, { token: true, warmupMs: 0, ...options });
    await app.start();
    ports[name] = app.address.port;
  }
  const front = createApp({ name: "front", registry: server.url, advertise: { host: "127.0.0.1" }, logger });
  apps.unshift(front);
  ours = front.consume(Desk, { loadbalance: "roundrobin", timeoutMs: 20_000, parameters: CONSUMER });
  await Promise.all([front.start(), java.call("subscribe", server.url, CONSUMER)]);
  admin = zookeeper.createClient(server.address);
  admin.connect();
});

afterAll(async () => {
  admin?.close();
  await java?.stop();
  await Promise.all(apps.map((app) => app.stop()));
  await server?.close();
});

const zk = (command, ...args) => promisify(admin[command]).call(admin, ...args);

async function publish(key, text) {
  const path = `/dubbo/config/dubbo/${key}`;
  await zk("mkdirp", "/dubbo/config/dubbo");
  await zk((await zk("exists", path)) ? "setData" : "create", path, Buffer.from(text));
}

/** Waits until both consumers reach exactly the providers whose names are the letters of `expected`. */
async function bothReach(expected, { key = "book", page = 7, attachments = {} } = {}) {
  await vi.waitFor(
    async () => {
      const calls = Array.from({ length: CALLS }, () => ours.who(key, page, { attachments }).catch(() => "none"));
      const node = [...new Set(await Promise.all(calls))].sort().join("");
      const theirs = await java.call("reached", key, page, attachments, CALLS);
      expect({ node, java: theirs.join("") }).toEqual({ node: expected, java: expected });
    },
    { timeout: 30_000, interval: 20 },
  );
}

async function remove(key) {
  await zk("remove", `/dubbo/config/dubbo/${key}`, -1);
  await bothReach("abcd");
}

const conditions = (list, more = "") =>
  `configVersion: v3.0\nscope: service\nkey: governance.Desk\n${more}\nconditions:\n${list.map((line) => `  - '${line}'\n`).join("")}`;
const tagged = (tag, force = "false") => ({ attachments: { "dubbo.tag": tag, "dubbo.force.tag": force } });

test("with no rule, published tags and tokens work alike", async () => {
  await bothReach("abcd");
  await bothReach("e", tagged("blue"));
  await bothReach("abcd", tagged("red"));
  await bothReach("none", tagged("red", "true"));
});

// Each outcome differs from the one before it, which shows that the new rule is in force.
test("condition rules", async () => {
  for (const [expected, ...list] of [
    ["ab", "=> region = east"],
    ["c", "=> region != east"],
    ["b", "=> region = e*", "=> rack != 1"],
    ["c", "application = front & method = wh* => region = $region"],
    ["abcd", "=> region = north"],
    ["bc", "arguments[0] = pen,book & arguments[1] = 5~9 => rack = 2~9"],
    ["ad", `=> port = ${ports.a},${ports.d}`],
    ["none", "host = 127.0.0.1 =>"],
    ["a", "missing != x => region = west", "arguments[1] = 1~ => region = west", "arguments[9] != x => rack = ~1"],
  ]) {
    await publish(SERVICE_RULE, conditions(list));
    await bothReach(expected);
  }
  await publish(SERVICE_RULE, conditions(["=> region = north"], "force: true"));
  await bothReach("none");
  await publish(SERVICE_RULE, conditions(["=> region = north"], "force: true\nenabled: false"));
  await bothReach("abcd");
  await publish(
    SERVICE_RULE,
    conditions(["attachments[user] = ann => rack = 1", "attachments[user.id] = 1 => rack = 5"]),
  );
  await bothReach("a", { attachments: { user: "ann" } });
  await bothReach("abcd", { attachments: { "user.id": "1" } });
  await remove(SERVICE_RULE);
});

test("a v3.1 rule, which stays when a broken one follows", async () => {
  const to = "[{ match: rack=1, weight: 100 }, { match: region=$region, weight: 100 }, { match: rack=0, weight: 900 }]";
  await publish(SERVICE_RULE, `configVersion: v3.1\nconditions:\n  - from: { match: method=who }\n    to: ${to}`);
  await bothReach("ac");
  await publish(SERVICE_RULE, "conditions: [");
  await vi.waitUntil(() => logger.lines.some(({ rule }) => rule === SERVICE_RULE), 30_000);
  await bothReach("ac");
  await remove(SERVICE_RULE);
});

test("the service's rule comes before the provider application's, and that before the consumer's", async () => {
  const rules = [
    ["front.condition-router", "=> rack = 9", "c"],
    ["desks.condition-router", "=> region = east", "ab"],
    [SERVICE_RULE, "=> rack = 5,9", "b"],
  ];
  for (const [key, condition, expected] of rules) {
    await publish(key, conditions([condition]));
    await bothReach(expected);
  }
  for (const [key] of rules.slice(1)) await zk("remove", `/dubbo/config/dubbo/${key}`, -1);
  await remove("front.condition-router");
});

test("a tag rule", async () => {
  // Java takes a loopback host for IPv6, and so matches it only in the second spelling.
  const at = (port) => `["127.0.0.1:${port}", "[::ffff:127.0.0.1]:${port}"]`;
  await publish(
    TAG_RULE,
    `configVersion: v3.0
force: true
key: desks
tags:
  - { name: gray, addresses: ${at(ports.a)} }
  - { name: gray|west, addresses: ${at(ports.c)} }
  - { name: gone, addresses: ${at(1)} }
  - { name: unmatched, match: [{ key: region, value: { exact: north } }] }
`,
  );
  await bothReach("bd");
  for (const [tag, expected, force] of [
    ["gray", "a"],
    ["gray|west|x", "c"],
    ["gray|east", "a"],
    ["gray|east", "none", "true"],
    ["gone", "none"],
    ["unmatched", "bd"],
    ["blue", "e"],
  ]) {
    await bothReach(expected, tagged(tag, force));
  }
  await remove(TAG_RULE);
});

test("a mock from an override rule", async () => {
  const key = "governance.Desk::.configurators";
  const configs = "[{ side: consumer, addresses: [0.0.0.0], parameters: { who.mock: 'force:return m' } }]";
  await publish(key, `configVersion: v3.0\nscope: service\nkey: governance.Desk\nenabled: true\nconfigs: ${configs}`);
  await bothReach("m");
  await remove(key);
});
