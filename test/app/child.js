// A process for the lifecycle tests. It runs the built package, and prints each module that it loads.
import { register } from "node:module";
import { setTimeout as sleep } from "node:timers/promises";

const hooks = `import { writeSync } from "node:fs";
  export const load = (url, context, next) => (writeSync(1, url.replace(/.*\\/dist\\//, "") + "\\n"), next(url, context));`;
register(`data:text/javascript,${encodeURIComponent(hooks)}`);

const { createApp } = await import("@dubbo-ts/runtime");
const { defineService, defineTypes } = await import("@dubbo-ts/runtime/codegen-v1");

const methods = { echo: { params: { text: "String" }, returns: "String" } };
const Echo = defineService(defineTypes({}), { name: "test.Echo", methods });
const mode = process.argv[2];

if (mode === "once") process.once("SIGTERM", () => setTimeout(console.log, 500, "cleaned up"));
if (mode === "init") {
  // The kernel drops a signal to process 1 that has no handler. The timer stands for a database pool.
  process.kill = () => true;
  setTimeout(() => {}, 15_000);
}

if (mode === "hang") {
  const portless = createApp({ name: "child" });
  portless.provide(Echo, { echo: () => new Promise(() => {}) });
  const { echo } = portless.consume(Echo, { timeoutMs: 20 });
  await echo("x").catch(({ code }) => console.log(`failed with ${code}`));
  process.exit();
}

if (mode === "consume") {
  const consumer = createApp({ name: "child", connectTimeoutMs: 600_000 });
  const clients = process.argv.slice(3).map((url) => consumer.consume(Echo, { url, timeoutMs: 600_000 }));
  await consumer.start();
  for (const client of clients) console.log(await client.echo("answered"));
  await consumer.stop();
  process.exit();
}

const app = createApp({ name: "child", server: { host: "127.0.0.1", port: 0 }, stopOnSignal: true });
app.provide(Echo, {
  echo(text) {
    console.log("called");
    return mode === "signal" ? sleep(500, text) : text;
  },
});
await app.start();
console.log(`port ${app.address.port}`);

if (mode === "stop") {
  await app.consume(Echo, { url: `dubbo://127.0.0.1:${app.address.port}`, timeoutMs: 600_000 }).echo("x");
  await app.stop();
}
