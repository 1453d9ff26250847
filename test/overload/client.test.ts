import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { testApp } from "../app/fixture.js";
import { whileFrozen } from "../chaos/freeze.js";
import { heapBytes } from "../chaos/heap-bytes.js";
import { startNodeProvider } from "../chaos/start-node-provider.js";
import { Work } from "../chaos/work.js";
import { eventually } from "../harness/index.js";

const QUEUED_CALLS = 100;
/** All calls share this string, so memory grows only with what the client has encoded. */
const PADDING = "x".repeat(2 ** 18);

let provider: Awaited<ReturnType<typeof startNodeProvider>>;

beforeAll(async () => {
  provider = await startNodeProvider({ label: "a", server: { host: "127.0.0.1", port: 0 } });
});
afterAll(() => provider?.stop());

describe.each(["dubbo", "tri"])("a %s client", (scheme) => {
  test.each(["after", "before"])("whose provider froze %s it connected holds little, and recovers", async (when) => {
    const app = testApp({ limits: { queuedCalls: QUEUED_CALLS }, connectTimeoutMs: 60_000 });
    const client = app.consume(Work, { url: `${scheme}://127.0.0.1:${provider.port}`, retries: 0, check: false });
    await app.start();
    if (when === "after") await client.run("first", 0, "");
    const before = heapBytes();
    const giveUp = new AbortController();
    const codes: string[] = [];

    await whileFrozen(provider.pid, async () => {
      // 300 MiB in all.
      const calls = Array.from({ length: 1200 }, () =>
        client.run("", 0, PADDING, { signal: giveUp.signal }).catch(({ code }) => codes.push(code)),
      );
      await eventually(() => expect(codes.length).toBeGreaterThan(900));
      expect(new Set(codes)).toEqual(new Set(["resource_exhausted"]));
      expect(heapBytes() - before).toBeLessThan(32 * 2 ** 20);
      giveUp.abort();
      await Promise.all(calls);
    });
    expect(await client.run("last", 0, "")).toBe("a last ");
  });
});
