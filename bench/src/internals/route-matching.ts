import { equal } from "node:assert";
import { defineService, defineTypes } from "@dubbo-ts/runtime/codegen-v1";
import { DEFAULT_LIMITS } from "../../../packages/runtime/src/core/limits.js";
import { loadBinders } from "../../../packages/runtime/src/transport/rest/server/binding/load-binders.js";
import { Request } from "../../../packages/runtime/src/transport/rest/server/request.js";
import { RouteTable } from "../../../packages/runtime/src/transport/rest/server/routing/route-table.js";
import { selectRoutes } from "../../../packages/runtime/src/transport/rest/server/routing/select.js";
import { ratePerSecond } from "../framework/load.js";

/** The routes of one resource, each with a path that fits it. */
const KINDS = [
  ["", ""],
  ["/{id}", "/42"],
  ["/{id}/items/{item}", "/42/items/7"],
  ["/archive/{year:\\d+}", "/archive/2024"],
  ["/files/**", "/files/a/b"],
] as const;

let matchNext: () => void;

/** Builds `count` routes. The requests visit all of them in turn. */
export async function build(count: number): Promise<void> {
  const routes = Array.from({ length: count }, (_, index) => {
    const [pattern, path] = KINDS[index % KINDS.length] ?? KINDS[0];
    const resource = `/api/resource${Math.floor(index / KINDS.length)}`;
    return { name: `m${index}`, http: [{ path: resource + pattern, methods: ["GET"] }], url: resource + path };
  });
  const methods = Object.fromEntries(routes.map(({ name, http }) => [name, { http }]));
  const service = defineService(defineTypes({}), { name: "bench.Routes", methods });
  const invoker = { invoke: () => Promise.reject(new Error("only matching is measured")) };
  const exported = { name: service.name, group: "", version: "", service, invoker };
  const table = await RouteTable.build([exported], await loadBinders([service], DEFAULT_LIMITS), {});
  let turn = 0;
  matchNext = () => {
    const { name, url } = routes[turn++ % count] as (typeof routes)[number];
    equal(selectRoutes(table, new Request({ method: "GET", url, headers: {} }))[0]?.value.method.name, name);
  };
}

export function nanosecondsPerMatch(durationMs: number): number {
  return 1e9 / ratePerSecond(matchNext, durationMs);
}
