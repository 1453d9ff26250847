/** It has no notion of `java.time`, so those values stay in the form in which they travel, which spares it their text. */
import { deepStrictEqual } from "node:assert";
import type { Caller } from "../../framework/load.js";
import { freshTrace, invoicePage, type QUERY, TYPED } from "../../invoices.js";
import { connectSofa, serveSofa } from "../sofa-service.js";

const HANDLES = "com.alibaba.com.caucho.hessian.io.java8";
const STRING = { type: "java.lang.String" };
const INT = { type: "int" };
const LONG = { type: "java.lang.Long" };
const DECIMAL = { type: "java.math.BigDecimal" };
const classMap = {
  "bench.InvoiceQuery": { buyerId: LONG, page: INT, size: INT },
  "bench.Result": { code: INT, message: STRING, data: { type: "bench.Page" } },
  "bench.Page": {
    number: INT,
    size: INT,
    total: LONG,
    rows: { type: "java.util.List", generic: [{ type: "bench.Invoice" }] },
  },
  "bench.Invoice": {
    id: LONG,
    buyerId: LONG,
    number: STRING,
    title: STRING,
    amount: DECIMAL,
    tax: DECIMAL,
    status: { type: "bench.InvoiceStatus", isEnum: true },
    issuedAt: { type: `${HANDLES}.LocalDateTimeHandle` },
    updatedAt: { type: "java.util.Date" },
    remark: STRING,
    labels: { type: "java.util.Map", generic: [STRING, STRING] },
  },
  [`${HANDLES}.LocalDateTimeHandle`]: {
    date: { type: `${HANDLES}.LocalDateHandle` },
    time: { type: `${HANDLES}.LocalTimeHandle` },
  },
  [`${HANDLES}.LocalDateHandle`]: { year: INT, month: INT, day: INT },
  [`${HANDLES}.LocalTimeHandle`]: { hour: INT, minute: INT, second: INT, nano: INT },
};
const service = {
  interfaceName: "bench.InvoiceService",
  method: { name: "list", returnType: "bench.Result" },
  classMap,
};

const { data, ...result } = invoicePage({ ...TYPED, long: Number });
const rows = data.rows.map((row) => {
  const [year, month, day, hour, minute, second] = row.issuedAt.split(/\D/).map(Number);
  const issuedAt = { date: { year, month, day }, time: { hour, minute, second, nano: 0 } };
  return { ...row, amount: { value: row.amount }, tax: { value: row.tax }, status: { name: row.status }, issuedAt };
});
const page = { ...result, data: { ...data, rows } };

export function serve(): Promise<number> {
  return serveSofa(service, async () => page);
}

export async function connect(port: number, query: typeof QUERY): Promise<Caller> {
  const consumer = await connectSofa(service, port);
  return {
    call: () => consumer.invoke("list", [{ $class: "bench.InvoiceQuery", $: query }], { requestProps: freshTrace() }),
    // Its maps have a hidden property.
    check: (reply) => deepStrictEqual(structuredClone(reply), page),
  };
}
