/** The known word that `typed` is most likely a slip for, or the start of. */
export function suggestion(typed: string, known: readonly string[]): string | undefined {
  const word = typed.toLowerCase();
  const allowed = word.length < 5 ? 1 : 2;
  const ranked = known.map((each) => {
    const other = each.toLowerCase();
    const isPrefix = Math.min(word.length, other.length) > 2 && (other.startsWith(word) || word.startsWith(other));
    return { each, slips: Math.min(distance(word, other), isPrefix ? allowed : Number.POSITIVE_INFINITY) };
  });
  return ranked.filter(({ slips }) => slips <= allowed).sort((a, b) => a.slips - b.slips)[0]?.each;
}

/** A letter added, dropped or changed counts one, and so do two that are swapped. */
function distance(a: string, b: string): number {
  const rows = [Array.from({ length: b.length + 1 }, (_, j) => j)];
  const at = (i: number, j: number): number => rows[i]?.[j] ?? Number.POSITIVE_INFINITY;
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    rows.push(row);
    for (let j = 1; j <= b.length; j++) {
      const swapped = a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1] ? at(i - 2, j - 2) + 1 : at(i - 1, j) + 1;
      row.push(Math.min(swapped, at(i - 1, j) + 1, at(i, j - 1) + 1, at(i - 1, j - 1) + Number(a[i - 1] !== b[j - 1])));
    }
  }
  return at(a.length, b.length);
}
