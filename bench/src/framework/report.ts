/** Figures by column heading, such as `{ "calls/s": 9000, "p99 ms": 1.2 }`. The first is the main one. */
export type Figures = Readonly<Record<string, number>>;

/** A bound on a figure of one row, or on its ratio to the same figure of another. */
export interface Target {
  /** Default: ours, the first contender. */
  readonly of?: string;
  /** The row to divide by. Without it, the bound is absolute. */
  readonly to?: string;
  /** Default: the main figure. */
  readonly figure?: string;
  readonly atLeast?: number;
  readonly atMost?: number;
}

export interface Verdict extends Target {
  readonly measured: number;
  readonly met: boolean;
}

export interface Row {
  readonly name: string;
  readonly medians: Figures;
  readonly rounds: readonly Figures[];
}

export interface Table {
  readonly title: string;
  readonly rows: readonly Row[];
  readonly verdicts: readonly Verdict[];
}

/** Takes medians, and judges each target whose rows were measured. */
export function tabulate(title: string, samples: Map<string, Figures[]>, targets: readonly Target[]): Table {
  const rows = [...samples].map(([name, rounds]) => ({ name, medians: mediansOf(rounds), rounds }));
  const verdicts = targets.flatMap((target): Verdict[] => {
    const { of = rows[0]?.name as string, to, figure = columnsOf(rows)[0] as string } = target;
    const figureOf = (row: string): number | undefined => rows.find(({ name }) => name === row)?.medians[figure];
    const [above, below] = [figureOf(of), to === undefined ? 1 : figureOf(to)];
    if (above === undefined || below === undefined) return [];
    const measured = above / below;
    const met = measured >= (target.atLeast ?? -Infinity) && measured <= (target.atMost ?? Infinity);
    return [{ ...target, of, figure, measured, met }];
  });
  return { title, rows, verdicts };
}

/** The table in Markdown. "spread" is the range of the main figure over the rounds, as a share of its median. */
export function render({ title, rows, verdicts }: Table): string {
  const [main = "", ...others] = columnsOf(rows);
  const first = rows[0] as Row;
  const head = ["", main, "spread", `${first.name} ÷ this`, ...others];
  const body = rows.map(({ name, medians, rounds }) => {
    const median = medians[main] as number;
    const values = rounds.map((round) => round[main] as number);
    const spread = `${Math.round(((Math.max(...values) - Math.min(...values)) / median) * 100)}%`;
    const ratio = name === first.name ? "" : `${format((first.medians[main] as number) / median)}x`;
    return [name, format(median), spread, ratio, ...others.map((column) => format(medians[column]))];
  });
  const widths = head.map((_, column) => Math.max(3, ...[head, ...body].map((cells) => cells[column]?.length ?? 0)));
  const rule = widths.map((width, column) => (column === 0 ? "-".repeat(width) : `${"-".repeat(width - 1)}:`));
  const lines = [head, rule, ...body].map((cells) => {
    const padded = cells.map((cell, column) => cell[column === 0 ? "padEnd" : "padStart"](widths[column] as number));
    return `| ${padded.join(" | ")} |`;
  });
  return [`### ${title}`, "", ...lines, "", ...verdicts.map(renderVerdict)].join("\n").trimEnd();
}

function renderVerdict({ of, to, figure, atLeast, atMost, measured, met }: Verdict): string {
  const bound = atLeast === undefined ? `at most ${atMost}` : `at least ${atLeast}`;
  const subject = to === undefined ? of : `${of} ÷ ${to}`;
  return `- ${met ? "met" : "MISSED"}: ${subject}, ${figure}: ${format(measured)} (target: ${bound})`;
}

function columnsOf(rows: readonly Row[]): string[] {
  return [...new Set(rows.flatMap((row) => Object.keys(row.medians)))];
}

function mediansOf(rounds: readonly Figures[]): Figures {
  const medianOf = (column: string): number => {
    const sorted = rounds.map((round) => round[column] as number).sort((a, b) => a - b);
    return ((sorted[(sorted.length - 1) >> 1] as number) + (sorted[sorted.length >> 1] as number)) / 2;
  };
  return Object.fromEntries(Object.keys(rounds[0] ?? {}).map((column) => [column, medianOf(column)]));
}

function format(value: number | undefined): string {
  return (
    value?.toLocaleString("en", value >= 100 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 3 }) ?? ""
  );
}
