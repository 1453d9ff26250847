import type { Table } from "./report.js";

const WIDTH = 720;
const LABEL_WIDTH = 140;
const BAR_WIDTH = 490;
const LINE = 26;

/** Bars for each table's main figure, each table on a scale of its own. The first row, which is ours, stands out. */
export function drawChart(tables: readonly Table[]): string {
  const parts: string[] = [];
  let y = 0;
  for (const { title, rows } of tables) {
    const [figure = ""] = Object.keys(rows[0]?.medians ?? {});
    const bars = rows.map(({ name, medians }, index) => ({ name, ours: index === 0, value: medians[figure] ?? 0 }));
    const largest = Math.max(...bars.map(({ value }) => value));
    y += LINE;
    parts.push(text(16, y, `${title} (${figure})`, 'font-weight="bold"'));
    for (const { name, ours, value } of bars.sort((a, b) => b.value - a.value)) {
      const length = Math.round((BAR_WIDTH * value) / largest);
      y += LINE;
      parts.push(
        text(LABEL_WIDTH - 8, y, name, 'text-anchor="end"'),
        `<rect x="${LABEL_WIDTH}" y="${y - 14}" width="${length}" height="18" fill="${ours ? "#2563eb" : "#b6bfcc"}"/>`,
        text(LABEL_WIDTH + length + 6, y, Math.round(value).toLocaleString("en"), 'text-anchor="start"'),
      );
    }
    y += LINE / 2;
  }
  return `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${y + 8}" font-family="sans-serif" font-size="13">
<title>Calls a second, beside other libraries</title>
<rect width="100%" height="100%" fill="#fff"/>
${parts.join("\n")}
</svg>
`;
}

function text(x: number, y: number, content: string, attributes: string): string {
  return `<text x="${x}" y="${y}" ${attributes}>${content.replaceAll("&", "&amp;").replaceAll("<", "&lt;")}</text>`;
}
