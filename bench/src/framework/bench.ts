import { type OrderData, WORKLOADS, type Workload } from "../workloads.js";
import { startGo } from "./go.js";
import { type Remote, startJava, startNode } from "./processes.js";
import { type Figures, render, type Table, type Target, tabulate } from "./report.js";

export interface Settings {
  readonly quick: boolean;
  readonly rounds: number;
  readonly roundMs: number;
  readonly workload: Workload;
  /** Parts of names: only contenders that match one of them run. Empty: all. */
  readonly only: readonly string[];
  /** A part of a title: only tables that match it are measured. */
  readonly table: string;
  /** A folder for a CPU profile of each Node.js process. */
  readonly profile: string | undefined;
}

export interface Comparison {
  readonly title: string;
  /** Each measures one round. Ours comes first. */
  readonly contenders: Readonly<Record<string, () => Figures | Promise<Figures>>>;
  readonly targets?: readonly Target[];
  /** Default: those of the settings. One more comes first, as a warm-up, and is not counted. */
  readonly rounds?: number;
}

/** What a suite, the default export of a file in bench/src/suites, is handed. */
export class Bench {
  readonly settings: Settings;
  /** The order that the command line chose. */
  readonly order: OrderData;
  /** How long a round should take. */
  readonly roundMs: number;
  readonly tables: Table[] = [];
  readonly #processes: Remote[] = [];

  constructor(settings: Settings) {
    this.settings = settings;
    this.order = WORKLOADS[settings.workload]();
    this.roundMs = settings.roundMs;
  }

  /** A process whose commands are the exports of a module in bench/src. It ends with the suite, if not before. */
  node(module: string): Remote {
    const { profile } = this.settings;
    const name = `${module.replaceAll(/\W/g, "-")}-${this.#processes.length}.cpuprofile`;
    const flags = profile ? ["--cpu-prof", `--cpu-prof-dir=${profile}`, `--cpu-prof-name=${name}`] : [];
    return this.#keep(startNode(module, flags));
  }

  /** A JVM that runs a class of bench/java. It ends with the suite, if not before. */
  async java(main: string): Promise<Remote> {
    return this.#keep(await startJava(main));
  }

  /** The program in bench/go. It ends with the suite, if not before. */
  async go(): Promise<Remote> {
    return this.#keep(await startGo());
  }

  wantsTable(title: string): boolean {
    return title.includes(this.settings.table);
  }

  wantsContender(name: string): boolean {
    return this.settings.only.length === 0 || this.settings.only.some((part) => name.includes(part));
  }

  /** Runs the contenders in turn, round after round, and prints the medians. */
  async compare({ title, contenders, targets = [], rounds = this.settings.rounds }: Comparison): Promise<void> {
    const entries = Object.entries(contenders).filter(([name]) => this.wantsContender(name));
    if (entries.length === 0 || !this.wantsTable(title)) return;
    const samples = new Map(entries.map(([name]) => [name, [] as Figures[]]));
    for (let round = 0; round <= rounds; round++) {
      for (const [name, measure] of entries) {
        const figures = await measure();
        if (round > 0) samples.get(name)?.push(figures);
      }
    }
    const ours = Object.keys(contenders)[0] as string;
    const table = tabulate(
      title,
      samples,
      targets.map((target) => ({ of: ours, ...target })),
    );
    this.tables.push(table);
    console.log(`${render(table)}\n`);
  }

  async stopProcesses(): Promise<void> {
    await Promise.all(this.#processes.map((remote) => remote.stop()));
  }

  #keep(remote: Remote): Remote {
    this.#processes.push(remote);
    return remote;
  }
}
