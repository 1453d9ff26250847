import { createApp, JavaException } from "@dubbo-ts/runtime";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { recorder } from "../app/fixture.js";
import {
  Safe,
  Safe_ByEnum,
  Vault,
  Vault_ByFields,
  Vault_ByNoField,
  Vault_ByOtherNames,
  Vault_Plain,
} from "../gen/defaults/index.js";
import { type Peer, startPeer, startZooKeeper, type ZooKeeper } from "../harness/index.js";

const WAYS = ["interface", "instance"].flatMap((level) => ["dubbo", "tri"].map((protocol) => [level, protocol]));
const THROWN = {
  "defaults.Vault$Plain": [Vault_Plain, { id: 2n ** 62n }],
  "defaults.Vault$ByFields": [Vault_ByFields, { status: 409 }],
  "defaults.Vault$ByOtherNames": [Vault_ByOtherNames, { code: "LOCKED", balance: 5n }],
  "defaults.Vault$ByNoField": [Vault_ByNoField, {}],
  "java.io.IOException": [JavaException, {}],
  "java.lang.RuntimeException": [JavaException, {}],
  "java.lang.IllegalStateException": [JavaException, {}],
  "java.lang.IllegalArgumentException": [JavaException, {}],
  "defaults.Safe$ByEnum": [Safe_ByEnum, { code: 1 }],
};

/** fastjson2 has a reader of its own for these, which drops suppressed exceptions. */
const WITHOUT_SUPPRESSED = /\.(?:IO|Runtime|IllegalState)Exception$/;

const runs: string[] = [];
const apps = [];
let zookeeper: ZooKeeper;

function fail($class: string) {
  runs.push($class);
  const [Thrown, fields] = THROWN[$class];
  const cause = new JavaException("below", { $class: "java.lang.IllegalStateException" });
  const suppressed = [new JavaException("beside", { $class: "java.lang.IllegalArgumentException" })];
  throw new Thrown("不行", { $class, ...fields, cause, suppressed });
}

// All are registered before Java first looks, so that it has no change to wait for.
beforeAll(async () => {
  zookeeper = await startZooKeeper();
  for (const [registerMode, protocol] of WAYS) {
    const version = `${registerMode}-${protocol}`;
    const [registry, server] = [`${zookeeper.url}?file=false`, { host: "127.0.0.1", port: 0 }];
    const app = createApp({
      name: `node-${version}`,
      registry,
      registerMode,
      server,
      logger: recorder(),
      drainTimeoutMs: 200,
    });
    apps.push(app);
    app.provide(Vault, { fail, echo: (deposit) => deposit }, { version, protocol });
    app.provide(Safe, { fail }, { version, protocol });
    await app.start();
  }
});
afterAll(async () => {
  await Promise.all(apps.map((app) => app.stop()));
  await zookeeper.close();
});

describe.each(["3.2", "3.3"] as const)("a default consumer of Dubbo %s", (dubbo) => {
  let peer: Peer;
  beforeAll(async () => {
    peer = await startPeer({ suite: "defaults", main: "defaults.DefaultsPeer", version: dubbo, args: [zookeeper.url] });
  });
  afterAll(() => peer.stop());

  // On JDK 17, 3.2 reads the exception of Safe in neither serialization.
  const classes = Object.keys(THROWN).filter((name) => dubbo !== "3.2" || !name.includes("Safe"));

  describe.each(WAYS)("at %s level, over %s", (level, protocol) => {
    const version = `${level}-${protocol}`;

    test.each(classes)("catches a %s whole, after one run", async (name) => {
      runs.length = 0;
      const fields = Object.entries(THROWN[name][1]).map(([field, value]) => [field, String(value)]);
      expect(await peer.call(name.includes("Safe") ? "failSafe" : "failVault", version, name)).toEqual({
        text: `${name}: 不行`,
        cause: "java.lang.IllegalStateException: below",
        suppressed: WITHOUT_SUPPRESSED.test(name) ? "[]" : "[java.lang.IllegalArgumentException: beside]",
        ...Object.fromEntries(fields),
      });
      expect(runs).toEqual([name]);
    });

    test("sends and reads the classes of Guava and Joda-Time that do not keep a service on Hessian", async () => {
      await peer.call("assertEcho", version);
    });
  });
});
