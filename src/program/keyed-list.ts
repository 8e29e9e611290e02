import { compact } from "./compact.js";
import { indexBy } from "./group-by.js";
import { sameLists } from "./same.js";

/** A list this short is searched each time, which saves the memory of an index. */
const MAX_UNINDEXED = 48;
const NONE: readonly never[] = [];

/** Finds the items that have a key, in their order. Those whose key is undefined are left out. */
export class KeyedList<Key, Item> {
  private readonly keys: readonly Key[];
  private readonly items: readonly Item[];
  private index: ReadonlyMap<Key, readonly Item[]> | undefined;

  constructor(all: readonly Item[], keyOf: (item: Item) => Key | undefined) {
    const keys: Key[] = [];
    const items: Item[] = [];
    for (const item of all) {
      const key = keyOf(item);
      if (key === undefined) continue;
      keys.push(key);
      items.push(item);
    }
    this.keys = compact(keys);
    this.items = items.length === all.length ? all : compact(items);
  }

  get(key: Key): readonly Item[] {
    const { keys, items } = this;
    if (keys.length > MAX_UNINDEXED) return (this.index ??= this.groups()).get(key) ?? NONE;
    let found: Item[] | undefined;
    for (let at = keys.indexOf(key); at >= 0; at = keys.indexOf(key, at + 1)) {
      if (found === undefined) found = [items[at]];
      else found.push(items[at]);
    }
    return found ?? NONE;
  }

  /** Each in the place of its first item. */
  groups(): ReadonlyMap<Key, readonly Item[]> {
    let at = 0;
    return indexBy(this.items, () => this.keys[at++]);
  }

  isSame(other: KeyedList<Key, Item>): boolean {
    return sameLists(this.keys, other.keys) && sameLists(this.items, other.items);
  }
}
