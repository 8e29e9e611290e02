const EMPTY: readonly never[] = [];

/** For a list that is kept for long: one that has grown by `push` has room for at least 17 items. */
export function compact<Item>(items: readonly Item[]): readonly Item[] {
  return items.length === 0 ? EMPTY : items.slice();
}
