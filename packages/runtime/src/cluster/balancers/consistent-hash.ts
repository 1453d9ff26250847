import { hash } from "node:crypto";
import type { Method } from "../../core/service.js";
import { integerOr } from "../../core/url-params.js";
import type { Provider } from "../../directory/directory.js";
import { argumentText } from "../../rules/java-text.js";
import type { Balancer } from "../policies.js";

const DEFAULT_NODES = 160;
/** `hash.nodes` may come from a peer, and each node costs memory for each provider. */
const MAX_NODES = 10_000;
const MAX_RING_ENTRIES = 1_000_000;
/** A ring entry is its point times this, plus its provider's index: 52 bits, which a double holds exactly. */
const INDEXES = 2 ** 20;

interface Ring {
  readonly indexes: readonly number[];
  readonly nodes: number;
  entries: Float64Array | undefined;
}

/** Picks the provider that Dubbo's ConsistentHashLoadBalance picks for the same arguments. */
export function consistentHashBalancer(method: Method): Balancer {
  const rings = new WeakMap<readonly Provider[], Ring>();
  const points = new WeakMap<Provider, Uint32Array>();
  const pointsOf = (provider: Provider, nodes: number): Uint32Array => {
    let known = points.get(provider);
    if (known?.length !== nodes) {
      known = hashAddress(provider.address, nodes);
      points.set(provider, known);
    }
    return known;
  };
  const entriesOf = (providers: readonly Provider[], nodes: number): Float64Array => {
    const entries = new Float64Array(providers.length * nodes);
    let next = 0;
    // Of two providers on one point Java keeps the later, so that one has to sort first.
    for (const [index, provider] of providers.entries()) {
      for (const point of pointsOf(provider, nodes)) entries[next++] = point * INDEXES + (providers.length - 1 - index);
    }
    return entries;
  };
  return {
    pick(providers, invocation) {
      const known = rings.get(providers);
      const ring = known ?? readSettings(providers, method);
      const key = ring.indexes.map((index) => argumentText(invocation, index) ?? "").join("");
      const target = md5(key).readUInt32LE(0) * INDEXES;
      let entry: number;
      // A retry's list is seen only once, and is not worth sorting.
      if (known === undefined) {
        rings.set(providers, ring);
        entry = scan(entriesOf(providers, ring.nodes), target);
      } else {
        ring.entries ??= entriesOf(providers, ring.nodes).sort();
        entry = search(ring.entries, target);
      }
      return providers[providers.length - 1 - (entry % INDEXES)] as Provider;
    },
  };
}

function readSettings(providers: readonly Provider[], method: Method): Ring {
  const settings = (providers[0] as Provider).settings(method);
  const mostNodes = Math.max(DEFAULT_NODES, Math.min(MAX_NODES, Math.trunc(MAX_RING_ENTRIES / providers.length)));
  const nodes = Math.min(Math.max(integerOr(settings.get("hash.nodes"), DEFAULT_NODES), 4), mostNodes);
  const indexes = (settings.get("hash.arguments") ?? "0").split(",", 255).map((index) => integerOr(index.trim(), -1));
  return { indexes, nodes: nodes - (nodes % 4), entries: undefined };
}

function md5(text: string): Buffer {
  return hash("md5", text, "buffer");
}

function hashAddress(address: string, nodes: number): Uint32Array {
  const points = new Uint32Array(nodes);
  for (let node = 0; node < nodes; node += 4) {
    const digest = md5(`${address}${node / 4}`);
    for (let word = 0; word < 4; word++) points[node + word] = digest.readUInt32LE(4 * word);
  }
  return points;
}

/** The lowest entry at or above `target`, or else the lowest of all. */
function scan(entries: Float64Array, target: number): number {
  let above = Number.POSITIVE_INFINITY;
  let lowest = Number.POSITIVE_INFINITY;
  for (const entry of entries) {
    if (entry < lowest) lowest = entry;
    if (entry >= target && entry < above) above = entry;
  }
  return Number.isFinite(above) ? above : lowest;
}

/** As `scan`, for sorted entries. */
function search(entries: Float64Array, target: number): number {
  let low = 0;
  let high = entries.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if ((entries[middle] as number) < target) low = middle + 1;
    else high = middle;
  }
  return entries[low % entries.length] as number;
}
