import type { Method } from "../../core/service.js";
import type { Provider } from "../../directory/directory.js";
import type { Balancer } from "../policies.js";
import { WeightCache, type Weights } from "./weights.js";

/** Walker's alias table: a draw that lands in slot i stays there with chance `keep[i]`, or goes to `alias[i]`. */
interface AliasTable {
  readonly keep: Float64Array;
  readonly alias: Uint32Array;
}

/** Weighted random, in constant time for any number of providers. */
export function randomBalancer(method: Method): Balancer {
  const tables = new WeightCache(method, buildAliasTable);
  return {
    pick(providers) {
      const table = tables.get(providers);
      const draw = Math.random() * providers.length;
      const slot = Math.floor(draw);
      const index = table === undefined || draw - slot < (table.keep[slot] as number) ? slot : table.alias[slot];
      return providers[index as number] as Provider;
    },
  };
}

/** Equal weights need no table. */
function buildAliasTable({ values, total }: Weights): AliasTable | undefined {
  if (values.every((value) => value === values[0])) return undefined;
  const keep = Float64Array.from(values, (value) => (value * values.length) / total);
  const alias = Uint32Array.from(values.keys());
  const light: number[] = [];
  const heavy: number[] = [];
  for (const [slot, share] of keep.entries()) (share < 1 ? light : heavy).push(slot);
  while (light.length > 0 && heavy.length > 0) {
    const slot = light.pop() as number;
    const donor = heavy.pop() as number;
    const left = (keep[donor] as number) - (1 - (keep[slot] as number));
    alias[slot] = donor;
    keep[donor] = left;
    (left < 1 ? light : heavy).push(donor);
  }
  return { keep, alias };
}
