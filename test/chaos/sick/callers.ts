/** The consumers that are compared. Each has its defaults, and starts afresh for each fault. */
import { setTimeout as sleep } from "node:timers/promises";
import { promisify } from "node:util";
import { createApp } from "@dubbo-ts/runtime";
import grpc from "@grpc/grpc-js";
import type { Peer } from "../../harness/index.js";
import { SILENT, Work } from "../work.js";
import { GRPC_WORK } from "./grpc-work.js";

export const CALLS_PER_SECOND = 200;
const HURT_MS = 500;
/** grpc-js has no timeout of its own, so it gets Triple's. */
const GRPC_TIMEOUT_MS = 3000;

export interface Addresses {
  readonly ours: readonly number[];
  readonly grpc: readonly number[];
}

/** For each call in the order of starting: whether it failed or took over 500 ms. Calls start at `startAt`. */
export type Caller = (addresses: Addresses, startAt: number, seconds: number) => Promise<boolean[]>;

const urls = (protocol: string, { ours }: Addresses): string =>
  ours.map((port) => `${protocol}://127.0.0.1:${port}`).join(";");

export function callers(java: Peer): Record<string, Caller> {
  return {
    "dubbo-ts, dubbo": ours("dubbo"),
    "dubbo-ts, Triple": ours("tri"),
    "Java Dubbo 3.3, dubbo": (addresses, startAt, seconds) =>
      java.call("load", urls("dubbo", addresses), startAt, seconds, CALLS_PER_SECOND, HURT_MS),
    "grpc-js, round_robin": grpcJs,
  };
}

function ours(protocol: string): Caller {
  return async (addresses, startAt, seconds) => {
    const app = createApp({ name: "callers", logger: SILENT });
    const work = app.consume(Work, { url: urls(protocol, addresses) });
    await app.start();
    return steadily(() => work.run("", 0, ""), startAt, seconds).finally(() => app.stop());
  };
}

function grpcJs(addresses: Addresses, startAt: number, seconds: number): Promise<boolean[]> {
  const Client = grpc.makeGenericClientConstructor(GRPC_WORK, "Work");
  const client = new Client(
    `ipv4:${addresses.grpc.map((port) => `127.0.0.1:${port}`)}`,
    grpc.credentials.createInsecure(),
    {
      "grpc.service_config": JSON.stringify({ loadBalancingConfig: [{ round_robin: {} }] }),
      "grpc.use_local_subchannel_pool": 1,
    },
  );
  const run = promisify(client.run.bind(client));
  const call = () => run(Buffer.alloc(1), { deadline: Date.now() + GRPC_TIMEOUT_MS });
  return steadily(call, startAt, seconds).finally(() => client.close());
}

async function steadily(call: () => Promise<unknown>, startAt: number, seconds: number): Promise<boolean[]> {
  const outcomes: Promise<boolean>[] = [];
  while (outcomes.length < seconds * CALLS_PER_SECOND) {
    const waitMs = startAt + (outcomes.length * 1000) / CALLS_PER_SECOND - Date.now();
    if (waitMs > 0) await sleep(waitMs);
    const startedAt = performance.now();
    outcomes.push(
      call().then(
        () => performance.now() - startedAt > HURT_MS,
        () => true,
      ),
    );
  }
  return Promise.all(outcomes);
}
