/** A process for http2-abuse.test.ts, with a small heap: two providers, and a consumer of whichever port it is told. */
import { once } from "node:events";
import { createApp } from "@dubbo-ts/runtime";
import { Probe } from "../gen/triple/index.js";

const MIB = 2 ** 20;
const payload = new Uint8Array(MIB);
const state = { running: 0, failures: [] };
const ignore = () => {};
const debug = ({ cause }) => state.failures.push(cause);
const logger = { debug, info: ignore, warn: ignore, error: ignore };

async function provide(options) {
  const app = createApp({ name: "victim", logger, server: { host: "127.0.0.1", port: 0 }, ...options });
  app.provide(Probe, {
    empty: () => ({}),
    unary: () => ({ payload }),
    async *download() {
      for (;;) yield { payload };
    },
    async upload(_asks, { signal }) {
      state.running++;
      if (!signal.aborted) await once(signal, "abort");
      state.running--;
      return {};
    },
    chat: (asks) => asks,
  });
  await app.start();
  return app.address.port;
}

const commands = {
  start: async () => ({ port: await provide({}), impatientPort: await provide({ heartbeatMs: 300 }) }),
  state: () => ({ ...state, peakMegabytes: process.resourceUsage().maxRSS / 1024 }),
  async call(port) {
    const app = createApp({ name: "victim", logger, connectTimeoutMs: 60_000 });
    const probe = app.consume(Probe, { url: `tri://127.0.0.1:${port}`, retries: 0, timeoutMs: 60_000 });
    const outcome = await probe.unary({ payload }).catch(({ code, message }) => ({ code, message }));
    await app.stop();
    return outcome;
  },
};

process.on("disconnect", () => process.exit());
process.on("message", async ([name, ...args]) => process.send(await commands[name](...args)));
