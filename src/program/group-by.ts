/** The items with equal keys, each group in the place of its first item. Node 20 has no `Map.groupBy`. */
export function groupBy<Item>(items: Iterable<Item>, keyOf: (item: Item) => unknown): Item[][] {
  return [...indexBy(items, keyOf).values()];
}

export function indexBy<Item, Key>(items: Iterable<Item>, keyOf: (item: Item) => Key): Map<Key, Item[]> {
  const groups = new Map<Key, Item[]>();
  for (const item of items) {
    const key = keyOf(item);
    const group = groups.get(key);
    if (group === undefined) groups.set(key, [item]);
    // Most groups stay small, and `push` would reserve room for 16 more.
    else if (group.length === 1) groups.set(key, [group[0], item]);
    else if (group.length === 2) groups.set(key, [group[0], group[1], item]);
    else group.push(item);
  }
  return groups;
}
