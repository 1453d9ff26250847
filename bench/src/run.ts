/** `npm run bench [-- <suite>... <options>]`. See bench/README.md. */
import { readdirSync, writeFileSync } from "node:fs";
import { cpus } from "node:os";
import { join, resolve } from "node:path";
import { parseArgs } from "node:util";
import { Bench } from "./framework/bench.js";
import { build } from "./framework/build.js";
import { drawChart } from "./framework/chart.js";
import { BENCH } from "./framework/processes.js";
import type { Table } from "./framework/report.js";
import { WORKLOADS, type Workload } from "./workloads.js";

const SUITE_ENDING = ".bench.ts";
const CHARTED = /^(?:dubbo protocol|Triple, unary).* 64 in flight$/;

async function main(): Promise<void> {
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: {
      quick: { type: "boolean", default: false },
      "round-ms": { type: "string" },
      rounds: { type: "string" },
      workload: { type: "string", default: "order" },
      only: { type: "string", multiple: true, default: [] },
      table: { type: "string", default: "" },
      profile: { type: "string" },
      json: { type: "string" },
      chart: { type: "string" },
    },
  });
  const known = readdirSync(join(BENCH, "src", "suites"))
    .filter((file) => file.endsWith(SUITE_ENDING))
    .map((file) => file.slice(0, -SUITE_ENDING.length));
  for (const name of positionals) requireOneOf("suite", name, known);
  requireOneOf("workload", values.workload, Object.keys(WORKLOADS));
  const { json, chart, "round-ms": length = values.quick ? 400 : 2000, ...rest } = values;
  const roundMs = Number(length);
  if (!(roundMs > 0)) throw new Error(`--round-ms takes a positive number, not "${length}".`);
  const rounds = Number(rest.rounds ?? (values.quick ? 3 : 5));
  if (!(Number.isInteger(rounds) && rounds > 0)) throw new Error(`--rounds takes a count, not "${rest.rounds}".`);
  const settings = {
    ...rest,
    rounds,
    roundMs,
    workload: rest.workload as Workload,
    profile: rest.profile && resolve(rest.profile),
  };

  await build();
  const machine = `${cpus().length} x ${cpus()[0]?.model}, Node.js ${process.versions.node}`;
  console.log(`${machine}${settings.quick ? "; a quick run, so expect noise" : ""}\n`);
  const suites: Record<string, Table[]> = {};
  for (const name of positionals.length > 0 ? positionals : known) {
    const bench = new Bench(settings);
    suites[name] = bench.tables;
    try {
      await (await import(`./suites/${name}${SUITE_ENDING}`)).default(bench);
    } catch (error) {
      console.error(`The suite ${name} failed:`, error);
      process.exitCode = 1;
    } finally {
      await bench.stopProcesses();
    }
  }
  if (json) writeFileSync(json, `${JSON.stringify({ version: 1, machine, settings, suites }, null, 2)}\n`);
  if (chart)
    writeFileSync(
      chart,
      drawChart(
        Object.values(suites)
          .flat()
          .filter(({ title }) => CHARTED.test(title)),
      ),
    );
}

function requireOneOf(kind: string, name: string, known: readonly string[]): void {
  if (!known.includes(name)) throw new Error(`There is no ${kind} "${name}". Choose from: ${known.join(", ")}.`);
}

main().catch((error: Error) => {
  console.error(error.message);
  process.exitCode = 1;
});
