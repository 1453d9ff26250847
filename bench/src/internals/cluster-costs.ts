/** The cluster's own costs, over a directory whose endpoints answer at once. */
import type { Invocation, Invoker, Provider } from "@dubbo-ts/runtime";
import { defineService, defineTypes } from "@dubbo-ts/runtime/codegen-v1";
import { randomBalancer } from "../../../packages/runtime/src/cluster/balancers/random.js";
import { joinCluster } from "../../../packages/runtime/src/cluster/join.js";
import { Picker } from "../../../packages/runtime/src/cluster/picker.js";
import { parseServiceUrl } from "../../../packages/runtime/src/core/service-url.js";
import type { Directory } from "../../../packages/runtime/src/directory/directory.js";
import { staticDirectory } from "../../../packages/runtime/src/directory/static-directory.js";
import type { Routing } from "../../../packages/runtime/src/rules/route-rules.js";
import { ratePerSecond } from "../framework/load.js";
import type { Figures } from "../framework/report.js";

export type Fleet = "equal weights" | "mixed weights, some warming up" | "one in ten unreachable";
export type Layers = "none" | "cluster" | "routing";

const service = defineService(defineTypes({}), { name: "bench.Fleet", methods: { ping: {} } });
const method = service.methods[0] as Invocation["method"];
const invocation: Invocation = { service, method, args: [], attachments: {}, options: {}, context: undefined };
const answer = { value: undefined, exception: undefined, attachments: {} };

class IdleEndpoint {
  readonly available: boolean;

  constructor(available: boolean) {
    this.available = available;
  }

  async invoke(): Promise<typeof answer> {
    return answer;
  }

  async connect(): Promise<void> {}
  close(): void {}
}

export function measurePicks(size: number, fleet: Fleet, durationMs: number): Figures {
  const { providers = [] } = directoryOf(size, fleet);
  const picker = new Picker(randomBalancer(method));
  const pick = (): Provider => picker.pick(providers, invocation);
  // The first picks build the tables, once for each address list.
  for (let count = 0; count < 1000; count++) pick();
  return { "ns/pick": 1e9 / ratePerSecond(pick, durationMs) };
}

export async function measureLayers(layers: Layers, durationMs: number): Promise<Figures> {
  const directory = directoryOf(3, "equal weights");
  let watched: unknown;
  const routing: Routing = {
    consumer: parseServiceUrl("consumer://127.0.0.1/bench.Fleet"),
    watch(listener) {
      watched = listener([]);
    },
  };
  const options = { settings: new Map(), logger: console };
  const invoker =
    layers === "none"
      ? (directory.providers?.[0] as Invoker)
      : joinCluster(layers === "routing" ? { ...directory, routing } : directory, options);
  await watched;
  const start = performance.now();
  let calls = 0;
  while (performance.now() - start < durationMs) {
    for (const end = calls + 1000; calls < end; calls++) await invoker.invoke(invocation);
  }
  return { "ns/call": ((performance.now() - start) * 1e6) / calls };
}

function directoryOf(size: number, fleet: Fleet): Directory {
  const urls = Array.from({ length: size }, (_, index) => {
    const startedAt = Date.now() - (index % 10 === 0 ? 60_000 : 3_600_000);
    const query = fleet.startsWith("mixed") ? `?weight=${50 + ((index * 37) % 200)}&timestamp=${startedAt}` : "";
    return parseServiceUrl(`dubbo://127.0.0.1:${10_000 + index}/${query}`);
  });
  return staticDirectory(urls, {
    service,
    interfaceName: service.name,
    params: new Map(),
    protocols: new Set(["dubbo"]),
    refer: ({ url }) => new IdleEndpoint(!fleet.endsWith("unreachable") || url.port % 10 !== 0),
  });
}
