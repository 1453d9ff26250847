import { defineService, defineTypes } from "@dubbo-ts/runtime/codegen-v1";
import { genericService } from "@dubbo-ts/runtime/generic";
import { testApp } from "../app/fixture.js";

const types = defineTypes({
  "test.Node": { fields: { name: "String", next: "test.Node", sizes: "java.util.List<Integer>", any: "Object" } },
});

export const Store = defineService(types, {
  name: "test.Store",
  methods: {
    text: { params: { text: "String" }, returns: "String" },
    any: { params: { value: "Object" }, returns: "Object" },
    node: { params: { node: "test.Node" }, returns: "test.Node" },
  },
});

const same = (value) => value;

/** Starts a provider of Store on loopback. Each client is an app of its own, with its own limits. */
export async function serveStore(limits = {}, handlers = {}) {
  const app = testApp({ limits, http: { verbose: true }, server: { host: "127.0.0.1", port: 0 } });
  app.provide(Store, { text: same, any: same, node: same, ...handlers });
  await app.start();
  const { port } = app.address;
  async function connect(protocol, limits = {}, service = Store) {
    const consumer = testApp({ limits });
    const client = consumer.consume(service, { url: `${protocol}://127.0.0.1:${port}`, retries: 0 });
    await consumer.start();
    return client;
  }
  const generic = (mode = "true") => connect("dubbo", {}, genericService(Store.name, { generic: mode }));
  return { app, port, connect, generic };
}

/** Lists within lists, `depth` of them. */
export function nested(depth) {
  let value = [];
  for (let level = 1; level < depth; level++) value = [value];
  return value;
}

/** A few hundred bytes of Hessian that hold `width ** depth` lists once their references are followed. */
export function sharedTree(depth = 14, width = 10) {
  let value = [];
  for (let level = 0; level < depth; level++) value = new Array(width).fill(value);
  return value;
}
