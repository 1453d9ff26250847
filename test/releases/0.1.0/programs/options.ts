/** An app accepts the release's options, and serves with them. */
import assert from "node:assert/strict";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { type AppOptions, type ConsumeOptions, createApp, createMemoryRegistry, type ProvideOptions } from "@dubbo-ts/runtime";
import { Greeter } from "../gen/main/index.js";
import { advertise, greeter, server } from "./support/apps.js";

const shared = {
  group: "retail", version: "1.0.0", tag: "gray", filters: [], parameters: { region: "east" }, registry: ["main"],
  timeoutMs: 30_000, retries: 1, cluster: "failover", loadbalance: "consistenthash", sticky: false, forks: 2,
  hashNodes: 16, hashArguments: [0], oneway: false, protocol: ["tri", "dubbo"],
} as const;
const provided: ProvideOptions = {
  ...shared, interface: "com.acme.Alias", weight: 50, warmupMs: 0, allowedExceptions: ["com.acme.Known"], token: false,
  register: true, delayMs: 0, methods: { greet: { retries: 0 } },
  http: { next: { path: "/next/{id}", methods: ["GET"], args: { id: { from: "path" } }, status: 202 }, names: false },
};
const consumed: ConsumeOptions = {
  ...shared, interface: "com.acme.Alias", check: false, scope: "remote", routers: [], forceTag: true, zone: "east",
  forceZone: false, subscribeMode: "all", providedBy: "shop", mock: false, merger: false, methods: { greet: { retries: 0 } },
};

const app = createApp({
  name: "shop",
  server: { ...server, protocols: ["dubbo", "tri", "http"], reflection: true, maxConcurrentStreams: 100 },
  http: {
    contextPath: "/api", enableDefaultMapping: false, trailingSlashMatch: true, suffixPatternMatch: true,
    caseSensitiveMatch: false, formatParameterName: "as", verbose: false, mapError: () => undefined,
    openapi: { title: "Shop", version: "1", description: "A shop", swaggerUi: false },
    transferTimeoutMs: 60_000, idleTimeoutMs: 75_000,
    cors: {
      allowedOrigins: ["https://*.example"], allowedMethods: ["GET"], allowedHeaders: ["x-tenant"],
      exposedHeaders: ["x-trace"], allowCredentials: true, maxAgeSeconds: 60,
    },
  },
  registries: {
    main: {
      address: createMemoryRegistry(), timeoutMs: 30_000, check: true, register: true, subscribe: true, default: true,
      registerMode: "all", preferred: true, zone: "east", weight: 100, emptyProtection: true, file: false,
    },
  },
  registerMode: "all", metadataType: "remote", manualRegister: false, advertise,
  services: { [Greeter.name]: provided },
  references: { [Greeter.name]: consumed },
  dns: { search: [] },
  qos: false,
  tls: false,
  compression: "gzip",
  limits: {
    payloadBytes: 1 << 20, incomingBytes: 1 << 26, nestingDepth: 64, concurrentCalls: 100, queueDelayMs: 10_000,
    queuedCalls: 100, connections: 100,
  },
  connectTimeoutMs: 30_000, heartbeatMs: 60_000, drainTimeoutMs: 10_000, stopOnSignal: false,
});
app.provide(Greeter, greeter("shop"));
const client = app.consume(Greeter);
await app.start();
assert.equal(await client.greet("Ann"), "shop greets Ann");

const web = createServer(app.httpHandler);
await new Promise<void>((resolve) => web.listen(0, "127.0.0.1", resolve));
const reply = await fetch(`http://127.0.0.1:${(web.address() as AddressInfo).port}/api/NEXT/1`);
assert.deepEqual([reply.status, await reply.text()], [202, "2"]);
web.close();
await app.stop();

// These would open a fixed port or need a certificate or a server, so only their types are held.
export const unstarted: AppOptions = {
  name: "shop",
  server: { tls: { key: "", cert: "" } },
  tls: { ca: "" },
  qos: { host: "127.0.0.1", port: 22222, acceptForeignIp: false },
  dns: { servers: [] },
  advertise: { port: 20880 },
  registry: { address: "zookeeper://zookeeper.example", group: "shop", username: "shop", password: "example", sessionMs: 60_000 },
};
