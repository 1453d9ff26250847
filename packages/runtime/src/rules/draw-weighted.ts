/** One of a few items, by weight; the first if all weigh 0. */
export function drawWeighted<Item extends { readonly weight: number }>(items: readonly Item[]): Item | undefined {
  if (items.length > 1) {
    let left = Math.random() * items.reduce((sum, { weight }) => sum + weight, 0);
    for (const item of items) {
      left -= item.weight;
      if (left < 0) return item;
    }
  }
  return items[0];
}
