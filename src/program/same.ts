/** Identical, or collections of identical items in the same order. A map's values may be such collections too. */
export function sameItems(a: unknown, b: unknown): boolean {
  if (a === b) return true;
  if (Array.isArray(a)) return Array.isArray(b) && sameLists(a, b);
  if (a instanceof Set) return b instanceof Set && a.size === b.size && sameLists([...a], [...b]);
  if (!(a instanceof Map && b instanceof Map) || a.size !== b.size) return false;
  return sameLists([...a.keys()], [...b.keys()]) && sameLists([...a.values()], [...b.values()], sameItems);
}

export function sameLists<Item>(a: readonly Item[], b: readonly Item[], same?: (a: Item, b: Item) => boolean): boolean {
  if (a.length !== b.length) return false;
  for (let at = 0; at < a.length; at++) if (a[at] !== b[at] && !same?.(a[at], b[at])) return false;
  return true;
}

/** For two objects of one shape, whose own identity nothing relies on. */
export function sameParts<Parts extends object>(a: Parts, b: Parts): boolean {
  for (const name in a) if (!sameItems(a[name], b[name])) return false;
  for (const name in b) if (!(name in a)) return false;
  return true;
}

/** For lists of such objects. */
export function sameRecords<Parts extends object>(a: readonly Parts[], b: readonly Parts[]): boolean {
  return sameLists(a, b, sameParts);
}
