// Uses each part of the runtime that loads a library or a built-in module on demand. Its argument is a registry's URL.
import { createApp, RpcError } from "@dubbo-ts/runtime";
import { loadConfig } from "@dubbo-ts/runtime/config";
import { toJson } from "@dubbo-ts/runtime/json";
import { NotFoundException, StockService, UserService } from "./gen/index.ts";

async function main(registry: string | undefined): Promise<void> {
  const logger = { debug() {}, info() {}, warn() {}, error: console.error };
  const common = { logger, ...(registry === undefined ? {} : { registry }) };
  const config = loadConfig({ files: ["application.yml", "dubbo.properties"] });
  const provider = createApp({ ...config, ...common });
  provider.provide(UserService, {
    find(id) {
      if (id === 0n) throw new NotFoundException("nobody", { id });
      return { id, name: config.name };
    },
  });
  provider.provide(StockService, {
    getLevel() {
      throw new RpcError("not_found", "no such article");
    },
    async *watchLevel({ sku }) {
      yield* [1, 2].map((count) => ({ sku, count }));
    },
  });
  await provider.start();
  const consumer = createApp({ name: "consumer", ...common });
  const at = (scheme: string) => ({ url: `${scheme}://127.0.0.1:${provider.address.port}`, timeoutMs: 60_000 });
  const report: Record<string, unknown> = {};
  for (const scheme of ["dubbo", "tri", "rest"]) {
    report[scheme] = await consumer.consume(UserService, at(scheme)).find(9007199254740993n);
  }
  const users = consumer.consume(UserService, registry === undefined ? at("dubbo") : { timeoutMs: 60_000 });
  report.exception = await users.find(0n).catch((error) => error instanceof NotFoundException);
  const stock = consumer.consume(StockService, at("tri"));
  report.status = await stock.getLevel({}).catch((error) => error instanceof RpcError && error.code);
  const counts: number[] = [];
  for await (const { count } of stock.watchLevel({ sku: 1n })) counts.push(count);
  await consumer.stop();
  await provider.stop();
  console.log(JSON.stringify(toJson({ ...report, counts })));
}

main(process.argv[2]);
