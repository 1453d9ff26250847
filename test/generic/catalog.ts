import { createApp } from "@dubbo-ts/runtime";
import { main } from "../../packages/codegen/src/cli/main.js";
import { recorder } from "../app/fixture.js";
import { CatalogException, type CatalogServer } from "../gen/generic/index.js";

export const CATALOG = "org.example.generic.Catalog";
export const PRODUCT = "org.example.generic.Product";
export const SAVE_TYPES = [PRODUCT, `${PRODUCT}$Kind`, "long[]"];
export const SAVED = "[7, true, 2.5, 1.50, TOY, a, BOOK, 9223372036854775807]";
export const PRICE = { $class: "java.math.BigDecimal", $: "1.50" };
/** Product 7 as a map, which is its form in the default mode. */
export const GENERALIZED = { class: PRODUCT, id: 7n, new: true, weight: 2, price: PRICE, kind: "TOY", tags: ["a"] };

/** Behaves as the Java suite's `JavaCatalog` does. */
export const catalog: CatalogServer = {
  findLong: (id) => ({ id, isNew: true, weight: 2, price: "1.50", kind: "TOY", tags: ["a"] }),
  findString: () => null,
  save: (p, kind, stock) =>
    `[${[p.id, p.isNew, p.weight + 0.5, p.price, p.kind, p.tags[0], kind, stock[0]].join(", ")}]`,
  sum: async (numbers) => numbers.reduce((sum, number) => sum + number, 0n),
  remove(id) {
    if (id < 0n) throw new CatalogException("no such product");
  },
};

export function loopbackApp(options = {}) {
  const server = { host: "127.0.0.1", port: 0 };
  return createApp({
    name: "catalog",
    server,
    consumer: { timeoutMs: 20_000 },
    drainTimeoutMs: 200,
    logger: recorder(),
    ...options,
  });
}

export async function codegen(...argv: string[]) {
  const result = { code: 0, stdout: "", stderr: "" };
  const into = (name: "stdout" | "stderr") => ({ write: (text: string) => (result[name] += text) });
  result.code = await main(argv, { stdout: into("stdout"), stderr: into("stderr") });
  return result;
}
