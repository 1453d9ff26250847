import { canRunJava } from "../../../test/harness/require-java.js";
import type { Bench } from "../framework/bench.js";
import { compareCalls, JAVA_WARM_UP_MS, measureCalls } from "../framework/calls.js";
import { QUERY } from "../invoices.js";

const OURS = "contenders/invoices/dubbo-ts.ts";
const JAVA = "bench.InvoicePeer";

/** A small query and a page of business data in return, with a fresh attachment and a signal for each call. */
export default async function invoices(bench: Bench): Promise<void> {
  await compareCalls(bench, {
    title: "A page of invoices",
    request: QUERY,
    contenders: {
      "dubbo-ts": { module: OURS },
      "bare JSON": { module: "contenders/invoices/bare-json.ts" },
      "sofa-rpc-node": { module: "contenders/invoices/sofa-rpc-node.ts" },
      "Java Dubbo": { java: JAVA },
    },
    loads: [{ inFlight: 64, targets: [{ to: "bare JSON", atLeast: 2 }] }, { inFlight: 1 }],
  });
  await compareConsumers(bench);
}

/** The provider sets the pace here, so consumers are compared by their CPU time. */
async function compareConsumers(bench: Bench): Promise<void> {
  const title = "Consumers of one Java provider of invoices, 64 in flight";
  if (bench.settings.quick || !bench.wantsTable(title) || !canRunJava()) return;
  const [provider, java] = await Promise.all([bench.java(JAVA), bench.java(JAVA)]);
  const port = await provider.call("serve");
  const consumers = { "dubbo-ts": bench.node(OURS), "Java Dubbo": java };
  for (const consumer of Object.values(consumers)) await consumer.call("connect", port, QUERY);
  await java.call("load", 64, JAVA_WARM_UP_MS);
  await consumers["dubbo-ts"].call("load", 64, bench.roundMs * 2);
  const rounds = Object.entries(consumers).map(([name, consumer]) => [
    name,
    async () => {
      const figures = await measureCalls(consumer, provider, { inFlight: 64, durationMs: bench.roundMs });
      return { "client CPU µs": figures["client CPU µs"], ...figures };
    },
  ]);
  await bench.compare({ title, contenders: Object.fromEntries(rounds), targets: [{ to: "Java Dubbo", atMost: 1 }] });
}
