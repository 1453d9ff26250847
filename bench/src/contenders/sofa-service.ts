/** sofa-rpc-node with dubbo-remoting. It is given a class map, with which it compiles its Hessian writers. */
import { createRequire } from "node:module";
import { createServer } from "node:net";

const require = createRequire(import.meta.url);
const { client, server } = require("sofa-rpc-node");
const protocol = require("dubbo-remoting");
const logger = { ...console, info() {} };

/** A service with one method. */
export interface SofaService {
  readonly interfaceName: string;
  readonly method: { readonly name: string; readonly returnType: string };
  readonly classMap: object;
}

export interface SofaConsumer {
  invoke(method: string, args: unknown[], options?: { requestProps: object }): Promise<unknown>;
}

export async function serveSofa(
  { interfaceName, method, classMap }: SofaService,
  answer: (request: unknown) => Promise<unknown>,
): Promise<number> {
  const rpc = new server.RpcServer({ protocol, classMap, logger });
  const listener = createServer((socket) => rpc._handleSocket(socket));
  // It has no option for the host, and would listen on every interface.
  rpc._startServer = () => listener.listen(0, "127.0.0.1");
  rpc.addService({ interfaceName, apiMeta: { methods: [method], classMaps: classMap } }, { [method.name]: answer });
  await rpc.start();
  return (listener.address() as { port: number }).port;
}

export async function connectSofa({ interfaceName, classMap }: SofaService, port: number): Promise<SofaConsumer> {
  const rpc = new client.RpcClient({ protocol, classMap, logger, connectionOpts: { protocol, classMap } });
  const consumer = rpc.createConsumer({ interfaceName, serverHost: `dubbo://127.0.0.1:${port}` });
  await consumer.ready();
  return consumer;
}
