import type { Invocation } from "@dubbo-ts/runtime";
import { defineService, defineTypes } from "@dubbo-ts/runtime/codegen-v1";
import { randomBalancer } from "../../../packages/runtime/dist/cluster/balancers/random.js";
import { Picker } from "../../../packages/runtime/dist/cluster/picker.js";
import { parseServiceUrl } from "../../../packages/runtime/dist/core/service-url.js";
import { staticDirectory } from "../../../packages/runtime/dist/directory/static-directory.js";
import { ratePerSecond } from "../framework/load.js";
import type { Figures } from "../framework/report.js";

export type Fleet = "equal weights" | "mixed weights, some warming up" | "one in ten unreachable";

const service = defineService(defineTypes({}), { name: "bench.Fleet", methods: { ping: {} } });
const invocation = {
  service,
  method: service.methods[0],
  args: [],
  attachments: {},
  options: {},
} as unknown as Invocation;
const pickers = new Map<string, () => unknown>();

/** Picks as a default call does, among a directory's providers. Their endpoints are never called. */
export function measure(size: number, fleet: Fleet, durationMs: number): Figures {
  const key = `${size} ${fleet}`;
  const pick = pickers.get(key) ?? pickerOf(size, fleet);
  pickers.set(key, pick);
  return { "ns/pick": 1e9 / ratePerSecond(pick, durationMs) };
}

function pickerOf(size: number, fleet: Fleet): () => unknown {
  const urls = Array.from({ length: size }, (_, index) => {
    const startedAt = Date.now() - (index % 10 === 0 ? 60_000 : 3_600_000);
    const query = fleet.startsWith("mixed") ? `?weight=${50 + ((index * 37) % 200)}&timestamp=${startedAt}` : "";
    return parseServiceUrl(`dubbo://127.0.0.1:${10_000 + index}/${query}`);
  });
  const { providers = [] } = staticDirectory(urls, {
    service,
    interfaceName: service.name,
    params: new Map(),
    protocols: new Set(["dubbo"]),
    refer: ({ url }) => ({
      available: !fleet.endsWith("unreachable") || url.port % 10 !== 0,
      invoke: () => Promise.reject(new Error("only picks are measured")),
      async connect() {},
      close() {},
    }),
  });
  const picker = new Picker(randomBalancer(invocation.method));
  return () => picker.pick(providers, invocation);
}
