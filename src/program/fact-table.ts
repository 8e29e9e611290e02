import { Numbered } from "../classfile/numbered.js";

const PAGE_BITS = 5;
const PAGE_SIZE = 1 << PAGE_BITS;
/** With fewer keys, a hash table stays in the processor's cache, and is smaller than the pages would be. */
const MAX_HASHED = 512;

/** A map without removal or order. Once it is large, it finds a numbered key by its number. No value is undefined. */
export class FactTable<Key, Value> {
  private readonly hashed = new Map<Key, Value>();
  private pages: ((Value | undefined)[] | undefined)[] | undefined;

  get(key: Key): Value | undefined {
    const { pages } = this;
    if (pages === undefined || !(key instanceof Numbered)) return this.hashed.get(key);
    const { number } = key;
    const page = number >>> PAGE_BITS;
    return page < pages.length ? pages[page]?.[number % PAGE_SIZE] : undefined;
  }

  set(key: Key, value: Value): void {
    if (this.pages !== undefined && key instanceof Numbered) return this.place(key, value);
    this.hashed.set(key, value);
    if (this.pages !== undefined || this.hashed.size <= MAX_HASHED || !(key instanceof Numbered)) return;
    this.pages = [];
    for (const [each, known] of this.hashed) {
      if (!(each instanceof Numbered)) continue;
      this.place(each, known);
      this.hashed.delete(each);
    }
  }

  private place({ number }: Numbered, value: Value): void {
    const pages = this.pages!;
    const page = number >>> PAGE_BITS;
    while (pages.length <= page) pages.push(undefined);
    (pages[page] ??= new Array<Value | undefined>(PAGE_SIZE).fill(undefined))[number % PAGE_SIZE] = value;
  }
}
