// A provider in a process of its own. It prints its port. When its input ends it stops, and prints the CommonJS
// packages that it has loaded.
import { createRequire } from "node:module";
import { defineService, defineTypes } from "../../packages/runtime/src/codegen-v1.ts";
import { createApp } from "../../packages/runtime/src/index.ts";

const [registry, label, port] = process.argv.slice(2);
const Echo = defineService(defineTypes({}), {
  name: "test.Echo",
  methods: { echo: { params: { text: "String" }, returns: "String" } },
});

const app = createApp({ name: "echoes", registry, server: { host: "127.0.0.1", port: Number(port) } });
app.provide(Echo, { echo: () => label }, { warmupMs: 0 });
app.consume(Echo, { scope: "remote", check: false });
await app.start();
console.log(app.address.port);

process.stdin.resume().on("end", async () => {
  await app.stop();
  const files = Object.keys(createRequire(import.meta.url).cache);
  console.log([...new Set(files.map((file) => /.*node_modules\/([^/]+)/.exec(file)?.[1]))].join(" "));
});
