import { FAULTS } from "./faults.js";
import { REGISTRIES, type RegistryKind } from "./registries.js";
import type { Direction } from "./relay.js";
import { seededRandom } from "./seeded-random.js";
import { World } from "./world.js";

export interface Step {
  /** One of the registry's `FAULTS`. */
  readonly fault: string;
  readonly provider: string;
  /** Which way a damaged frame travels. */
  readonly direction?: Direction;
}

/** Endless rounds, each with every kind of fault once. */
export function* seededSteps(seed: number, registry: RegistryKind = "zookeeper"): Generator<Step> {
  const { providers } = REGISTRIES[registry];
  const random = seededRandom(seed);
  const index = ({ length }) => Math.floor(random() * length);
  for (;;) {
    for (const left = Object.keys(FAULTS[registry]); left.length > 0; ) {
      const [fault] = left.splice(index(left), 1);
      yield { fault, provider: providers[index(providers)], direction: random() < 0.5 ? "requests" : "replies" };
    }
  }
}

/** Takes the steps under load, until they or the seconds run out, or the directory stays wrong. */
export async function runScenario(
  steps: Iterable<Step>,
  { registry = "zookeeper" as RegistryKind, seed = 1, seconds = Infinity, print = (_: string) => {} },
) {
  const world = new World(registry);
  const { ledger } = world;
  try {
    await world.start(seededRandom(seed));
    const end = performance.now() + seconds * 1000;
    for (const { fault, provider, direction = "replies" } of steps) {
      if (performance.now() > end || ledger.violations.some(({ check }) => check === "directory")) break;
      const { rough, inflict } = FAULTS[registry][fault];
      await world.load.setRough(rough);
      const { calls, failures } = ledger;
      const began = performance.now();
      ledger.during = `${fault} ${provider}`;
      const member = world.members.find(({ name }) => name === provider);
      await inflict(world, member, direction);
      await world.expectAll();
      const took = `${((performance.now() - began) / 1000).toFixed(1).padStart(5)} s`;
      print(`${ledger.during.padEnd(24)}${took}  ${ledger.calls - calls} calls, ${ledger.failures - failures} failed`);
    }
    await world.load.stop();
    const audited = ledger.audit(world.journal);
    return { calls: ledger.calls, failures: ledger.failures, audited, violations: ledger.violations };
  } finally {
    await world.close();
  }
}
