import { deepStrictEqual } from "node:assert";
import { createApp, type Service } from "@dubbo-ts/runtime";
import { defineService, defineTypes } from "@dubbo-ts/runtime/codegen-v1";

const types = defineTypes({ "bench.Row": { fields: { id: "int", name: "String", price: "double" } } });

/** Each shape's declared type, and a message of about `bytes` in Hessian or in JSON. */
export const SHAPES = {
  text: { type: "String", make: (bytes: number) => "订单 no. 12".repeat(bytes / 13) },
  numbers: { type: "int[]", make: (bytes: number, json: boolean) => times(bytes / (json ? 8 : 5), (n) => 1e6 + n) },
  objects: {
    type: "java.util.List<bench.Row>",
    make: (bytes: number, json: boolean) =>
      times(bytes / (json ? 50 : 23), (n) => ({ id: 1e6 + n, name: `row-${1e6 + n}`, price: 1.25 })),
  },
  map: {
    type: "java.util.Map<String, String>",
    make: (bytes: number, json: boolean) =>
      Object.fromEntries(times(bytes / (json ? 22 : 18), (n) => [`k${1e6 + n}`, `v${1e6 + n}`])),
  },
  untyped: {
    type: "Object",
    make: (bytes: number, json: boolean) =>
      times(bytes / (json ? 32 : 24), (n) => ({ tags: [[`t${1e6 + n}`]], ok: "yes" })),
  },
};

export type Shape = keyof typeof SHAPES;
type Echo = { echo(value: unknown): Promise<unknown> };

function times<T>(count: number, make: (index: number) => T): T[] {
  return Array.from({ length: count }, (_, index) => make(index));
}

function echoOf(shape: Shape): Service<Echo, Echo> {
  const { type } = SHAPES[shape];
  return defineService(types, { name: "bench.Echo", methods: { echo: { params: { value: type }, returns: type } } });
}

export async function serve(shape: Shape): Promise<number> {
  const app = createApp({ name: "bench-server", server: { host: "127.0.0.1", port: 0 } });
  app.provide(echoOf(shape), { echo: async (value) => value });
  await app.start();
  return app.address.port;
}

export async function send(url: string, shape: Shape, bytes: number, calls: number): Promise<void> {
  const app = createApp({ name: "bench-client" });
  const client = app.consume(echoOf(shape), { url, timeoutMs: 60_000, retries: 0 });
  await app.start();
  const message = SHAPES[shape].make(bytes, url.startsWith("rest:"));
  deepStrictEqual(await client.echo(message), message);
  for (let call = 1; call < calls; call++) await client.echo(message);
  await app.stop();
}
