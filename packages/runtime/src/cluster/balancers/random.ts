import type { Method } from "../../core/service.js";
import type { Provider } from "../../directory/directory.js";
import type { Balancer } from "../policies.js";
import { totalWeight, WeightCache, type Weighted } from "./weights.js";

/** Walker's alias table: a draw that lands in slot i gives `outcomes[2i]` with chance `keep[i]`, else the next. */
interface AliasTable {
  readonly keep: Float32Array;
  readonly outcomes: readonly Provider[];
}

/** Weighted random, in constant time for any number of providers. */
export function randomBalancer(method: Method): Balancer {
  const tables = new WeightCache(method, buildAliasTable);
  return {
    pick(providers) {
      const table = tables.get(providers);
      if (Array.isArray(table)) return table[Math.floor(Math.random() * table.length)] as Provider;
      const { keep, outcomes } = table;
      const draw = Math.random() * keep.length;
      const slot = Math.floor(draw);
      return outcomes[2 * slot + Number(draw - slot >= (keep[slot] as number))] as Provider;
    },
  };
}

/** Providers of equal weight need no table. */
function buildAliasTable(members: readonly Weighted[]): AliasTable | Provider[] {
  if (members.every(({ weight }) => weight === members[0]?.weight)) return members.map(({ provider }) => provider);
  const total = totalWeight(members);
  const keep = Float64Array.from(members, ({ weight }) => (weight * members.length) / total);
  const outcomes = members.flatMap(({ provider }) => [provider, provider]);
  const light: number[] = [];
  const heavy: number[] = [];
  for (const [slot, share] of keep.entries()) (share < 1 ? light : heavy).push(slot);
  while (light.length > 0 && heavy.length > 0) {
    const slot = light.pop() as number;
    const donor = heavy.pop() as number;
    const left = (keep[donor] as number) - (1 - (keep[slot] as number));
    outcomes[2 * slot + 1] = outcomes[2 * donor] as Provider;
    keep[donor] = left;
    (left < 1 ? light : heavy).push(donor);
  }
  return { keep: Float32Array.from(keep), outcomes };
}
