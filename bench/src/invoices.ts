/** A page of business data, `Result<Page<Invoice>>`, with the kinds of values that Java services usually return. */

const STATUSES = ["DRAFT", "ISSUED", "PAID", "VOID"] as const;

export const QUERY = { buyerId: 880_041, page: 1, size: 20 };

/** How a library holds the values that JSON has no type for. */
export interface Notation<Long, Time> {
  long(value: number): Long;
  date(epochMs: number): Time;
}

/** As our generated code types them. */
export const TYPED: Notation<bigint, Date> = { long: BigInt, date: (epochMs) => new Date(epochMs) };
/** The cheapest for JSON: nothing is converted on either side. */
export const PLAIN: Notation<number, number> = { long: Number, date: Number };

export function invoicePage<Long, Time>({ long, date }: Notation<Long, Time>) {
  const rows = Array.from({ length: 20 }, (_, index) => ({
    id: long(202_601_150_000_123 + index),
    buyerId: long(880_041 + index),
    number: `INV-2026-${100_200 + index}`,
    title: `杭州云栖信息技术有限公司第${index + 1}分公司`,
    amount: `${1280 + 37 * index}.50`,
    tax: `${76 + 2 * index}.83`,
    status: STATUSES[index % 4] as (typeof STATUSES)[number],
    issuedAt: `2026-01-${10 + index}T09:${30 + index}:15`,
    updatedAt: date(1_768_469_415_123 + 86_400_000 * index),
    remark: null,
    labels: { channel: index % 2 === 0 ? "web" : "app", region: "华东" },
  }));
  return { code: 200, message: "成功", data: { number: 1, size: 20, total: long(1342), rows } };
}

let traces = 1_000_000_000;

/** Attachments that no earlier call had. */
export function freshTrace(): { "trace-id": string } {
  return { "trace-id": `4bf92f3577b34da6a3ce92${++traces}` };
}
