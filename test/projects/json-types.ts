// Compiled in the Express example, by its TypeScript: the types that the entry json derives.
import { fromJson, type Json, type JsonValue } from "@dubbo-ts/runtime/json";
import { type NotFoundException, type Order, StockService, type User, UserService } from "./gen/index.js";

type Same<A, B> = [A, B] extends [B, A] ? true : false;

const found = fromJson(UserService, "find", []);
const level = fromJson(StockService, "getLevel", []);

export const checks: true[] = [
  true as Same<Json<User>, { id: string; name: string | null }>,
  true as Same<Json<Map<bigint, Date | null>>, [string, string | null][]>,
  true as Same<Json<Record<string, Uint8Array[]>>, Record<string, string[]>>,
  true as Same<Json<{ a?: bigint; b: unknown; c(): void }>, { a?: string; b: JsonValue }>,
  true as Same<Json<Order>["status"], Order["status"]>,
  true as Same<Json<NotFoundException>["id"], string>,
  true as Same<Extract<keyof Json<NotFoundException>, "stack">, never>,
  true as Same<typeof found, [bigint]>,
  true as Same<typeof level.length, 1>,
];

// @ts-expect-error: the service has no such method
fromJson(UserService, "lose", []);
