/** `npm run chaos`: see docs/reliability.md. */
import { randomInt } from "node:crypto";
import { parseArgs } from "node:util";
import { CHECKS } from "./ledger.js";
import { REGISTRIES, type RegistryKind } from "./registries.js";
import { runScenario, seededSteps } from "./scenario.js";
import { compareOnSickProviders } from "./sick/compare.js";

const DETAILS_SHOWN = 5;

async function chaos(registry: RegistryKind, seed: number, seconds: number): Promise<void> {
  console.log(`Seed ${seed}, ${seconds} s. Starting ${registry} and the providers.\n`);
  const outcome = await runScenario(seededSteps(seed, registry), { registry, seed, seconds, print: console.log });
  const { calls, failures, audited, violations } = outcome;
  console.log(`\n${calls} calls, ${failures} failed; the providers ran ${audited} that had retries: 0\n`);
  for (const [name, claim] of Object.entries(CHECKS)) {
    const found = violations.filter(({ check }) => check === name);
    console.log(found.length === 0 ? `ok      ${claim}` : `FAILED  ${claim} (${found.length} times)`);
    for (const { detail } of found.slice(0, DETAILS_SHOWN)) console.log(`          ${detail}`);
  }
  if (violations.length === 0) return;
  const flags = `--only faults --registry ${registry} --seed ${seed} --seconds ${seconds}`;
  console.log(`\nThe same faults again: npm run chaos -- ${flags}`);
  process.exitCode = 1;
}

async function sick(): Promise<void> {
  console.log("One of three providers falls sick. Percent of calls that fail or take over 500 ms, from 3 s on:\n");
  const table = await compareOnSickProviders();
  console.table(table);
  const ours = Object.entries(table.frozen).filter(([name]) => name.startsWith("dubbo-ts"));
  const passes = ours.every(([, percent]) => percent < 1);
  console.log(`${passes ? "ok    " : "FAILED"}  a frozen provider hurts under 1% of our calls\n`);
  if (!passes) process.exitCode = 1;
}

function wholeNumber(name: string, text: string): number {
  if (!/^[1-9]\d{0,8}$/.test(text)) throw new Error(`--${name} must be a whole number above 0, not "${text}"`);
  return Number(text);
}

const { values } = parseArgs({
  options: {
    seed: { type: "string", default: String(randomInt(1, 1_000_000)) },
    seconds: { type: "string", default: "180" },
    registry: { type: "string", default: "zookeeper" },
    only: { type: "string" },
  },
});
const [seed, seconds] = [wholeNumber("seed", values.seed), wholeNumber("seconds", values.seconds)];
const registry = values.registry as RegistryKind;
if (!Object.hasOwn(REGISTRIES, registry)) throw new Error(`--registry must be zookeeper or redis, not "${registry}"`);
const parts = Object.entries({ sick, faults: () => chaos(registry, seed, seconds) }).filter(
  ([name]) => (values.only ?? name) === name,
);
if (parts.length === 0) throw new Error(`--only must be sick or faults, not "${values.only}"`);
void parts.reduce((before, [, part]) => before.then(part), Promise.resolve());
