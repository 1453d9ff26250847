import { setTimeout as sleep } from "node:timers/promises";
import { createApp, JavaException } from "@dubbo-ts/runtime";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { failureOf, gate, recorder, testApp } from "../app/fixture.js";
import { dropHeartbeats } from "../dubbo/lossy-relay.js";
import { Desk } from "../gen/protocol/index.js";
import { DUBBO_VERSIONS, eventually, startPeer } from "../harness/index.js";

function desk(name, notes = []) {
  return {
    who: () => name,
    dayOf: (key) => ["MONDAY", "TUESDAY"][key - 1],
    attachment(key, { attachments, responseAttachments }) {
      responseAttachments.seen = attachments[key];
      return attachments[key];
    },
    sleep: (millis, { signal }) => sleep(millis, "awake", { signal }).catch(() => void notes.push(signal.reason.code)),
    note: (text) => void notes.push(text),
    crash(message) {
      notes.push(message);
      throw new TypeError(message);
    },
    fill: (length) => "x".repeat(length),
    measure: (text) => text.length,
  };
}

async function provide(implementation, options = {}) {
  const server = { host: "127.0.0.1", port: 0 };
  const app = createApp({ name: "node-desk", server, logger: recorder(), ...options });
  app.provide(Desk, implementation);
  await app.start();
  return { app, url: `dubbo://127.0.0.1:${app.address.port}` };
}

describe.each(DUBBO_VERSIONS)("Dubbo %s", (version) => {
  let java: Awaited<ReturnType<typeof startPeer>>;
  beforeAll(async () => {
    java = await startPeer({ suite: "protocol", main: "protocol.DeskPeer", version });
  });
  afterAll(() => java.stop());

  describe("as the consumer", () => {
    const notes = [];
    let node: Awaited<ReturnType<typeof provide>>;
    beforeAll(async () => {
      node = await provide(desk("plain", notes));
      node.app.provide(Desk, desk("retail 2.0.0"), { group: "retail", version: "2.0.0" });
    });
    afterAll(() => node.app.stop());

    test("chooses by group and version, and is told what there is", async () => {
      expect(await java.call("who", node.url)).toBe("plain");
      expect(await java.call("whoOf", node.url, "retail", "2.0.0")).toBe("retail 2.0.0");
      await expect(java.call("whoOf", node.url, "other", "2.0.0")).rejects.toThrow(
        "provided are protocol.Desk, retail/",
      );
    });

    test("sends and receives attachments", () => java.call("checkAttachments", node.url));

    test("calls through a generic base interface, and gets an enum of the JDK", () =>
      java.call("checkBaseInterface", node.url));

    test("makes many calls at once on one connection", () => java.call("checkManyAtOnce", node.url));

    test("makes a one-way call", async () => {
      await java.call("note", node.url, "one way");
      await eventually(() => expect(notes).toContain("one way"));
    });

    test("gets a JavaScript error as an exception, and does not retry it", async () => {
      // A registry would tell it this. On Java 17, the Hessian of 3.2 cannot read an exception.
      const url = node.url + (version === "3.2" ? "?prefer.serialization=fastjson2" : "");
      expect(await java.call("crash", url, "boom")).toMatch(/^java\.lang\.RuntimeException: .*boom/);
      expect(notes.filter((note) => note === "boom")).toHaveLength(1);
    });

    test("has a method's timeout respected where the service's is shorter", async () => {
      expect(await java.call("sleepPastServiceTimeout", node.url)).toBe("awake");
    });

    test(`${version === "2.6" ? "cannot pass" : "passes"} its timeout on to the handler's signal`, async () => {
      const hung = {
        ...desk("hung"),
        sleep: (...args) =>
          desk("", notes)
            .sleep(...args)
            .then(() => sleep(1000, "")),
      };
      const { app, url } = await provide(hung, { drainTimeoutMs: 1500 });
      // Dubbo 2.7.23 sends its timeout only as a countdown.
      await java
        .call("checkTimeout", version === "2.7" ? `${url}?enable-timeout-countdown=true` : url)
        .finally(() => app.stop());
      expect(notes.includes("deadline_exceeded")).toBe(version !== "2.6");
    });

    test("gets a reply of 7 MB, and the reason why not one of 9 MB", async () => {
      expect(await java.call("fill", node.url, 7_000_000)).toBe(7_000_000);
      await expect(java.call("fill", node.url, 9_000_000)).rejects.toThrow("payloadBytes");
    });

    test("answers our heartbeats, and moves on at the readonly event", async () => {
      const [started, held] = [gate(), gate()];
      const logger = recorder();
      const leaving = await provide(
        { ...desk("leaving"), fill: () => started.open() ?? held.opened },
        { heartbeatMs: 500, logger },
      );
      const last = java.call("fill", leaving.url, 0);
      await started.opened;
      await sleep(1800);
      const both = [leaving, node].map(({ url }) => `${url}?cluster=failfast`).join(";");
      await eventually(async () => expect(await java.call("who", both)).toBe("leaving"));
      const stopped = leaving.app.stop();
      await sleep(500);
      for (let call = 0; call < 20; call++) expect(await java.call("who", both)).toBe("plain");
      held.open("last");
      expect(await last).toBe(4);
      await stopped;
    });

    if (version.startsWith("3")) {
      test("is answered in fastjson2", async () => {
        const url = `${node.url}?serialization=fastjson2&prefer.serialization=fastjson2`;
        expect(await java.call("who", url)).toBe(await java.call("who", node.url));
      });
    }
  });

  describe("as the provider", () => {
    let url: string;
    beforeAll(async () => {
      url = `dubbo://127.0.0.1:${await java.call("provide")}`;
    });
    const consume = (options = {}, appOptions = {}) => testApp(appOptions).consume(Desk, { url, ...options });

    test("is chosen by group and version", async () => {
      expect(await consume().who()).toBe("plain");
      expect(await consume({ group: "retail", version: "2.0.0" }).who()).toBe("retail 2.0.0");
    });

    test("has its refusal of a group read", async () => {
      const error = await failureOf(consume({ group: "没有" }).who());
      expect(error).toMatchObject({ code: "unimplemented", message: expect.stringMatching(/Not found.*没有/) });
    });

    test("has its refusal of a version read, and explained where it gives no reason", async () => {
      const { code, message } = await failureOf(consume({ version: "9.9.9" }).who());
      expect([code, message]).toEqual(
        version.startsWith("3")
          ? ["internal", expect.stringMatching(/methodName=who.*lacks this service, version or signature/)]
          : ["unimplemented", expect.stringContaining("9.9.9")],
      );
    });

    test("returns an enum of the JDK from an overriding method", async () => {
      expect(await consume().dayOf(2)).toBe("TUESDAY");
    });

    test("receives and sends attachments", async () => {
      const received = [];
      const options = { attachments: { TraceId: "追踪" }, onAttachments: (each) => received.push(each) };
      expect(await consume().attachment("TraceId", options)).toBe("追踪");
      expect(received).toEqual([{ seen: "追踪" }]);
    });

    test("serves many calls at once on one connection", async () => {
      const client = consume();
      const lengths = Array.from({ length: 150 }, (_, index) => index * 100);
      expect(await Promise.all(lengths.map((length) => client.measure("é".repeat(length))))).toEqual(lengths);
    });

    test("takes a one-way call", async () => {
      await consume({ methods: { note: { oneway: true } } }).note("one way");
      await eventually(async () => expect(await java.call("notes")).toContain("one way"));
    });

    test("throws an exception that is not retried", async () => {
      const error = await failureOf(consume().crash("boom"));
      expect(error).toBeInstanceOf(JavaException);
      expect(error).toMatchObject({ $class: "java.lang.IllegalStateException", message: "boom" });
      expect((await java.call("notes")).filter((note) => note === "boom")).toHaveLength(1);
    });

    test("answers our heartbeats during a long call, which a timeout still ends", async () => {
      const client = consume({ retries: 0 }, { heartbeatMs: 500 });
      expect(await client.sleep(1800)).toBe("awake");
      expect((await failureOf(client.sleep(1000, { timeoutMs: 50 }))).code).toBe("deadline_exceeded");
    });

    test("is connected though no heartbeat reaches it", async () => {
      const { port } = await dropHeartbeats("dubbo", Number(new URL(url).port));
      const logged = java.log.length;
      expect(await consume({ url: `dubbo://127.0.0.1:${port}`, retries: 0 }).who()).toBe("plain");
      expect(java.log.slice(logged)).not.toContain("$echo");
    });

    if (version === "3.3") {
      test("gets heartbeats as often as its URL asks, and so keeps the connection", async () => {
        const { lines, ...logger } = recorder();
        const impatient = `dubbo://127.0.0.1:${await java.call("provideWithHeartbeat", 700)}?heartbeat=700`;
        const client = consume({ url: impatient, group: "impatient", retries: 0 }, { logger });
        expect([await client.sleep(2600), lines]).toEqual(["awake", []]);
      });
    }

    test("exchanges 7 MB, while 9 MB fails either way and leaves the connection usable", async () => {
      const client = consume({ retries: 0 });
      expect(await client.measure(await client.fill(7_000_000))).toBe(7_000_000);
      expect((await failureOf(client.measure("x".repeat(9_000_000)))).message).toContain("payloadBytes");
      expect((await failureOf(client.fill(9_000_000))).message).toContain("8388608");
      expect(await client.who()).toBe("plain");
    });

    test("is left alone once it sends readonly", async () => {
      const other = await provide(desk("other"));
      const { lines: closings, ...logger } = recorder();
      const app = testApp({ logger });
      const client = app.consume(Desk, { url: [url, other.url], retries: 0, loadbalance: "roundrobin" });
      const answerers = async () => new Set(await Promise.all([1, 2, 3, 4].map(() => client.who())));
      expect(await answerers()).toEqual(new Set(["plain", "other"]));
      void java.stop("SIGTERM");
      await eventually(async () => expect(await answerers()).toEqual(new Set(["other"])));
      // Java waits for its consumers to leave, so it was the event and not a closed connection.
      expect(closings).toEqual([]);
      await other.app.stop();
    });
  });
});
