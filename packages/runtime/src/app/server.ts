import { CallQueue } from "../admission/call-queue.js";
import { LoadShedder } from "../admission/load-shedder.js";
import { ReceiveBudget } from "../admission/receive-budget.js";
import { messageOf, RpcError } from "../core/rpc-error.js";
import { formatAddress } from "../core/service-url.js";
import type { Address } from "../transport/connection/subchannel.js";
import { createDubboServer } from "../transport/dubbo/server.js";
import type { IncomingHeaders } from "../transport/http2/headers.js";
import type { Http2Stream } from "../transport/http2/stream.js";
import { type Acceptor, Listener } from "../transport/listener/listener.js";
import type { HttpServer } from "../transport/rest/server.js";
import type { ServerEnvironment, ServerProtocol } from "../transport/serving.js";
import type { AppOptions } from "./options/app-options.js";
import { serverProtocols } from "./protocols.js";
import { SERIALIZATIONS } from "./serializations.js";

const DEFAULT_HOST = "0.0.0.0";
const DEFAULT_PORT = 20880;

export interface Server {
  readonly address: Address;
  /** Tells consumers to go elsewhere, and resolves when no call is in flight. The port stays open. */
  drain(): Promise<void>;
  close(): Promise<void>;
}

export function withAdmission(shared: Omit<ServerEnvironment, "receiveBudget" | "queue">): ServerEnvironment {
  const { limits, logger } = shared;
  return {
    ...shared,
    // Whatever the limit, a message of the largest size must fit.
    receiveBudget: new ReceiveBudget(Math.max(limits.incomingBytes, 2 * limits.payloadBytes)),
    queue: new CallQueue(new LoadShedder(limits.queueDelayMs, logger)),
  };
}

/** What the server takes from its app. */
interface ServerContext {
  readonly options: AppOptions;
  serving(): Promise<ServerEnvironment>;
  http(): Promise<HttpServer>;
}

/** Opens the app's port. A protocol other than dubbo is loaded when its first connection comes. */
export async function startServer(appContext: ServerContext): Promise<Server> {
  const environment = await appContext.serving();
  const { compression } = appContext.options;
  const options = appContext.options.server || {};
  const { host = DEFAULT_HOST, port = DEFAULT_PORT, tls, reflection, maxConcurrentStreams } = options;
  const enabled = serverProtocols(appContext.options);
  const started: Promise<ServerProtocol>[] = [];
  let draining = false;

  const onDemand = <P extends ServerProtocol>(create: () => Promise<P>): (() => Promise<P>) => {
    let protocol: Promise<P> | undefined;
    return () => {
      if (protocol === undefined) {
        protocol = create();
        started.push(protocol);
        if (draining) protocol.then((late) => late.drain()).catch(() => {});
      }
      return protocol;
    };
  };
  const acceptor =
    (protocol: () => Promise<ServerProtocol>): Acceptor =>
    async (socket) => {
      const ready = await protocol();
      if (!socket.destroyed) ready.accept(socket);
    };
  const each = (step: (protocol: ServerProtocol) => Promise<void>): Promise<unknown> =>
    Promise.allSettled(started.map((protocol) => protocol.then(step)));

  const dubbo = onDemand(async () => createDubboServer(environment, SERIALIZATIONS));
  const http = onDemand(() => appContext.http());
  const fallback = async (stream: Http2Stream, headers: IncomingHeaders): Promise<void> =>
    (await http()).handleStream(stream, headers);
  const triple = onDemand(async () => {
    const { createTripleServer } = await import("../transport/triple/server.js");
    return createTripleServer(environment, SERIALIZATIONS, {
      compression,
      reflection,
      maxConcurrentStreams,
      grpc: enabled.includes("tri"),
      fallback: enabled.includes("http") ? fallback : undefined,
    });
  });
  const listener = await Listener.open(environment, {
    host,
    port,
    tls: tls && { requestCert: tls.ca !== undefined, ...tls },
    acceptors: {
      ...(enabled.includes("dubbo") && { dubbo: acceptor(dubbo) }),
      ...(enabled.includes("tri") && { http2: acceptor(triple) }),
      ...(enabled.includes("http") && { http1: acceptor(http), http2: acceptor(triple) }),
    },
  }).catch((cause: unknown) => {
    throw new RpcError("unavailable", `cannot listen on ${formatAddress({ host, port })}: ${messageOf(cause)}`, {
      cause,
    });
  });

  return {
    address: listener.address,
    async drain() {
      await listener.drain();
      draining = true;
      await each((protocol) => protocol.drain());
    },
    close() {
      environment.queue.clear();
      return listener.close(() => each((protocol) => protocol.close()));
    },
  };
}
