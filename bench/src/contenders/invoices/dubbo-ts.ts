import { deepStrictEqual } from "node:assert";
import { createApp, type Filter } from "@dubbo-ts/runtime";
import type { Caller } from "../../framework/load.js";
import { InvoiceService } from "../../gen/java/index.js";
import { freshTrace, invoicePage, type QUERY, TYPED } from "../../invoices.js";

const page = invoicePage(TYPED);

export async function serve(filters: Filter[] = []): Promise<number> {
  const app = createApp({ name: "bench-server", server: { host: "127.0.0.1", port: 0 } });
  app.provide(InvoiceService, { list: async () => page }, { filters });
  await app.start();
  return app.address.port;
}

export async function connect(port: number, data: typeof QUERY, filters: Filter[] = []): Promise<Caller> {
  const app = createApp({ name: "bench-client" });
  // As long as the Java consumer waits, since a cold JVM can miss the default.
  const invoices = app.consume(InvoiceService, { url: `dubbo://127.0.0.1:${port}`, timeoutMs: 20_000, filters });
  await app.start();
  const query = { ...data, buyerId: BigInt(data.buyerId) };
  return {
    call: () => invoices.list(query, { attachments: freshTrace(), signal: new AbortController().signal }),
    check: (reply) => deepStrictEqual(reply, page),
  };
}
