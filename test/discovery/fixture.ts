import { createMemoryRegistry } from "@dubbo-ts/runtime";
import { expect } from "vitest";
// An app loads these on first use, and gives its first list 2 s to wait for them. Vitest may take longer to compile them.
import "../../packages/runtime/src/registry/gen/org/apache/dubbo/metadata/metadata_service_v2_dubbo.js";
import "../../packages/runtime/src/rules/parse-override.js";
import "../../packages/runtime/src/rules/parse-rule.js";
import "../../packages/runtime/src/transport/triple/client.js";
import "../../packages/runtime/src/transport/triple/server.js";
import "yaml";
import { Echo, echoing, recorder, testApp } from "../app/fixture.js";
import { eventually } from "../harness/eventually.js";

export { Echo, eventually };

export function registeredApp(registry, options = {}) {
  const logger = recorder();
  const app = testApp({ registry, logger, advertise: { host: "127.0.0.1" }, drainTimeoutMs: 10_000, ...options });
  return { app, logger };
}

/** A started app whose `echo` answers with `label`. */
export async function provider(registry, label: string, options = {}, provideOptions = {}) {
  const server = { host: "127.0.0.1", port: 0, ...options.server };
  const { app, logger } = registeredApp(registry, { name: "echoes", ...options, server });
  app.provide(Echo, { ...echoing, echo: () => label }, { warmupMs: 0, ...provideOptions });
  await app.start();
  return { app, logger, port: app.address.port };
}

/** A started app with a client of Echo. `answers` calls every provider, and gives their labels. */
export async function consumer(registry, consumeOptions = {}, options = {}) {
  const { app, logger } = registeredApp(registry, { name: "caller", ...options });
  const client = app.consume(Echo, { loadbalance: "roundrobin", retries: 0, ...consumeOptions });
  await app.start();
  const answers = async () => {
    const labels = new Set<string>();
    for (let call = 0; call < 24; call++) labels.add(await client.echo(""));
    return [...labels].sort();
  };
  const reaches = (...labels: string[]) => eventually(async () => expect(await answers()).toEqual(labels));
  return { app, logger, client, answers, reaches };
}

/** A memory registry that can be cut off, and that shows what it holds. */
export function flakyRegistry() {
  let inner = createMemoryRegistry();
  let up = true;
  const cuts = new Set<() => void>();
  const look = async (watch) => {
    const connection = await inner.connect({});
    const state = await new Promise((resolve) => watch(connection, resolve));
    await connection.close();
    return state;
  };
  return {
    name: "flaky",
    async connect(options) {
      if (!up) throw new Error("it is switched off");
      const connection = await inner.connect(options);
      cuts.add(() => {
        options.onLost(new Error("it was switched off"));
        queueMicrotask(() => connection.close());
      });
      return connection;
    },
    /** Ends every connection, and forgets everything. */
    stop() {
      up = false;
      for (const cut of cuts) cut();
      cuts.clear();
      inner = createMemoryRegistry();
    },
    start() {
      up = true;
    },
    setRule: (name: string, text?: string) => inner.setRule(name, text),
    urls: (category = "providers", interfaceName = Echo.name) =>
      look((connection, see) => connection.watchUrls({ interfaceName, category }, see)),
    instances: (application = "echoes") => look((connection, see) => connection.watchInstances(application, see)),
    entry: (key) => look((connection, see) => connection.watchEntry(key, see)),
  };
}

/** Keeps `lanes` calls in flight until `stop`, and counts what they return and throw. */
export function steadyLoad(call: () => Promise<string>, lanes = 8) {
  const counts = new Map<string, number>();
  const failures: string[] = [];
  let running = true;
  const runs = Array.from({ length: lanes }, async () => {
    while (running) {
      try {
        const label = await call();
        counts.set(label, (counts.get(label) ?? 0) + 1);
      } catch (error) {
        failures.push(error.message);
      }
      await new Promise((resolve) => setTimeout(resolve, 1));
    }
  });
  return {
    /** Resolves when each of `labels` has answered from now on. */
    async seen(...labels: string[]) {
      counts.clear();
      await eventually(() => expect([...counts.keys()]).toEqual(expect.arrayContaining(labels)));
    },
    async stop() {
      running = false;
      await Promise.all(runs);
      return failures;
    },
  };
}
