/** sofa-rpc-node with dubbo-remoting. It is given a class map, with which it compiles its Hessian writers. */
import { deepStrictEqual } from "node:assert";
import { createRequire } from "node:module";
import { createServer } from "node:net";
import type { Caller } from "../framework/load.js";
import type { OrderData } from "../workloads.js";

const require = createRequire(import.meta.url);
const { client, server } = require("sofa-rpc-node");
const protocol = require("dubbo-remoting");

const STRING = { type: "java.lang.String" };
const classMap = {
  "bench.Order": {
    id: { type: "long" },
    customer: STRING,
    address: STRING,
    note: STRING,
    status: { type: "int" },
    tags: { type: "java.util.List", generic: [STRING] },
    items: { type: "java.util.List", generic: [{ type: "bench.Item" }] },
  },
  "bench.Item": {
    sku: { type: "long" },
    name: STRING,
    quantity: { type: "int" },
    price: { type: "double" },
    gift: { type: "boolean" },
  },
};
const options = { protocol, classMap, logger: { ...console, info() {} } };
const interfaceName = "bench.OrderService";

export async function serve(): Promise<number> {
  const rpc = new server.RpcServer(options);
  const listener = createServer((socket) => rpc._handleSocket(socket));
  // It has no option for the host, and would listen on every interface.
  rpc._startServer = () => listener.listen(0, "127.0.0.1");
  const apiMeta = { methods: [{ name: "echo", returnType: "bench.Order" }], classMaps: classMap };
  rpc.addService({ interfaceName, apiMeta }, { echo: async (order: unknown) => order });
  await rpc.start();
  return (listener.address() as { port: number }).port;
}

export async function connect(port: number, order: OrderData): Promise<Caller> {
  const consumer = new client.RpcClient({ ...options, connectionOpts: { protocol, classMap } }).createConsumer({
    interfaceName,
    serverHost: `dubbo://127.0.0.1:${port}`,
  });
  await consumer.ready();
  return {
    call: () => consumer.invoke("echo", [{ $class: "bench.Order", $: order }]),
    check: (reply) => deepStrictEqual(reply, order),
  };
}
