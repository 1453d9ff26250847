import { expect, onTestFinished, test } from "vitest";
import { failureOf, testApp } from "../app/fixture.js";
import { startNodeProvider } from "../chaos/start-node-provider.js";
import { Work } from "../chaos/work.js";

const CAPACITY = 20;
const PADDING = "x".repeat(32 * 1024);

test.each(["dubbo", "tri"])(
  "at ten times its capacity over %s, a provider refuses and keeps nothing",
  async (scheme) => {
    const server = { host: "127.0.0.1", port: 0 };
    const provider = await startNodeProvider({ server, limits: { concurrentCalls: CAPACITY } });
    onTestFinished(() => provider.stop());
    // The provider compiles a protocol's sources when the first connection speaks it.
    const app = testApp({ connectTimeoutMs: 60_000 });
    const client = app.consume(Work, { url: `${scheme}://127.0.0.1:${provider.port}`, retries: 0 });
    await client.run("warm-up", 0, "", { timeoutMs: 60_000 });
    // These outlast the test, so a call that waited for a place would never get its answer.
    for (let held = 0; held < CAPACITY; held++) client.run("held", 600_000, "", { timeoutMs: 600_000 }).catch(() => {});

    const wave = () => Array.from({ length: 9 * CAPACITY }, () => failureOf(client.run("extra", 0, PADDING)));
    await Promise.all(wave());
    const before = await provider.heapBytes();
    // 56 MiB in all.
    for (let waves = 0; waves < 10; waves++) {
      for (const error of await Promise.all(wave())) {
        expect(error).toMatchObject({ code: "resource_exhausted", retryable: true });
      }
    }
    expect((await provider.heapBytes()) - before).toBeLessThan(4 * 2 ** 20);
  },
);
