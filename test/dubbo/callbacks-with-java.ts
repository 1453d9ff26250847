import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { failureOf, testApp } from "../app/fixture.js";
import { Ticker } from "../gen/callbacks/index.js";
import { type DubboVersion, eventually, type Peer, startPeer, type ZooKeeper } from "../harness/index.js";
import { CALLBACKS, named, nodeTicker } from "./ticker.js";

/** Argument callbacks with one version of Java Dubbo, both ways, with a group, a version and a token. */
export function describeCallbacks(version: DubboVersion, zookeeper: () => ZooKeeper) {
  describe(`callbacks with Dubbo ${version}`, () => {
    const registry = () => `${zookeeper().url}?group=callbacks-${version}`;
    const key = { group: "java", version: "1.0" };
    let peer: Peer;
    let port: number;
    beforeAll(async () => {
      peer = await startPeer({ suite: "callbacks", main: "callbacks.TickerPeer", version });
      port = await peer.call("provide", registry());
    });
    afterAll(() => peer.stop());

    test("Java calls our listeners, as its URL says", async () => {
      const app = testApp({ registry: registry() });
      const ticker = app.consume(Ticker, key);
      await app.start();
      const [a, b, c] = [named("a"), named("b"), named("c")];
      expect(await ticker.subscribe("A", a)).toBe("a A 0");
      expect(await ticker.subscribe("A", a)).toBe("a A 0");
      expect(await ticker.subscribe("B", b)).toBe("b B 0");
      expect(await failureOf(ticker.subscribe("C", c))).toMatchObject({ code: "resource_exhausted" });
      expect(await ticker.publish("世界", 2n ** 60n)).toEqual([`a 世界 ${2n ** 60n}`, `b 世界 ${2n ** 60n}`]);
      expect(await ticker.publish("A", -1n)).toEqual(["stale a", "stale b"]);
      expect(await ticker.unsubscribe(a)).toBe(true);
      expect(await ticker.subscribe("C", c)).toBe("c C 0");
      expect(await ticker.publish("A", 1n)).toEqual(["b A 1", "c A 1"]);
      await app.stop();
      await eventually(() => expect([a.released, b.released]).toEqual([["canceled"], ["unavailable"]]));
    });

    test("with a bare URL the consumer says which arguments are callbacks", async () => {
      const bare = { ...key, url: `dubbo://127.0.0.1:${port}?token=secret` };
      const ticker = testApp().consume(Ticker, { ...bare, methods: CALLBACKS });
      expect(await ticker.subscribe("A", named("bare"))).toBe("bare A 0");
    });

    test("we call Java's listeners, as our URL says", async () => {
      const { ticker, released } = nodeTicker();
      const app = testApp({ name: "node-ticker", registry: registry(), server: { host: "127.0.0.1", port: 0 } });
      const options = { group: "node", version: "1.0", token: true, timeoutMs: 20_000, maxCallbacks: 2 };
      app.provide(Ticker, ticker, { ...options, methods: CALLBACKS });
      await app.start();
      await peer.call("connect", registry());
      expect(await peer.call("subscribe", "a")).toBe("a A 0");
      expect(await peer.call("subscribe", "b")).toBe("b A 0");
      await expect(peer.call("subscribe", "c")).rejects.toThrow("exceed providers limit :2");
      expect(await ticker.publish("世界", 5n)).toEqual(["a 世界 5", "b 世界 5"]);
      expect(await ticker.publish("A", -1n)).toEqual(["stale a", "stale b"]);
      expect(await peer.call("unsubscribe", "a")).toBe(true);
      expect(await peer.call("subscribe", "c")).toBe("c A 0");
      await peer.stop();
      await eventually(() => expect(released).toEqual(["canceled", "unavailable", "unavailable"]));
      expect(await ticker.publish("A", 1n)).toEqual(Array(2).fill("failed: the callback's connection has closed"));
    });
  });
}
