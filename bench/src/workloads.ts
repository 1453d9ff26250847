/** The messages of the benchmarks, as plain JSON. Each `long` is small enough for a library that reads it as a number. */

export interface ItemData {
  sku: number;
  name: string;
  quantity: number;
  price: number;
  gift: boolean;
}

export interface OrderData {
  id: number;
  customer: string;
  address: string;
  note: string;
  status: number;
  tags: string[];
  items: ItemData[];
}

/** Asks for a stream of `times` small messages. */
export interface RepeatData {
  item: ItemData;
  times: number;
}

export function itemData(index: number): ItemData {
  return {
    sku: 690_123_450_000 + index,
    name: `Stainless steel bottle ${index}`,
    quantity: index + 1,
    price: 19.99 + index,
    gift: index % 3 === 0,
  };
}

function order(): OrderData {
  return {
    id: 202_601_150_000_123,
    customer: "alice.zhang@example.com",
    address: "浙江省杭州市余杭区文一西路 969 号",
    note: "Please leave it at the front desk.",
    status: 2,
    tags: ["express", "fragile", "member"],
    items: Array.from({ length: 10 }, (_, index) => itemData(index)),
  };
}

export const WORKLOADS = {
  order,
  tiny: (): OrderData => ({ id: 1, customer: "", address: "", note: "", status: 0, tags: [], items: [] }),
  large: (): OrderData => ({ ...order(), note: "0123456789abcdef".repeat(65_536) }),
  chinese: (): OrderData => ({
    ...order(),
    customer: "张小雨",
    note: "请放在前台，到了以后给我打个电话。周末不在公司，麻烦工作日送达。".repeat(16),
    tags: ["加急", "易碎", "会员"],
    items: order().items.map((item, index) => ({ ...item, name: `不锈钢真空保温杯，第${index}款，带茶叶滤网` })),
  }),
};

export type Workload = keyof typeof WORKLOADS;

/** An item as our generated code and protobuf-es type it. */
export function typedItem(item: ItemData): Omit<ItemData, "sku"> & { sku: bigint } {
  return { ...item, sku: BigInt(item.sku) };
}

export type TypedOrder = Omit<OrderData, "id" | "items"> & { id: bigint; items: ReturnType<typeof typedItem>[] };

export function typedOrder(data: OrderData): TypedOrder {
  return { ...data, id: BigInt(data.id), items: data.items.map(typedItem) };
}
