import { createApp } from "@dubbo-ts/runtime";
import { Counter, Greeter } from "./gen/index.js";

async function main(): Promise<void> {
  const server = createApp({ name: "server", server: { host: "127.0.0.1", port: 0 } });
  server.provide(Greeter, { greet: async (name, times) => `Hello ${name}, ${times} times` });
  server.provide(Counter, { next: async ({ value }) => ({ value: value + 1 }) });
  await server.start();

  const client = createApp({ name: "client" });
  const address = `127.0.0.1:${server.address.port}`;
  const greeter = client.consume(Greeter, { url: `dubbo://${address}`, timeoutMs: 20_000 });
  const counter = client.consume(Counter, { url: `tri://${address}`, timeoutMs: 20_000 });
  console.log(typeof require === "function" ? "commonjs" : "module");
  console.log(await greeter.greet("Ann", 3n));
  console.log((await counter.next({ value: 41 })).value);
  await client.stop();
  await server.stop();
}

void main();
