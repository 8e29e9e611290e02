import { Numbered } from "../classfile/numbered.js";

/** With fewer keys, a hash table stays in the processor's cache. */
const MIN_HASHED = 512;
/** The most slots that a key is worth. */
const MAX_SPREAD = 24;

/**
 * A map without removal or order, and with no undefined value. Once it has many keys whose numbers lie close together,
 * it finds those by their number, with one read from memory where hashing takes three.
 */
export class FactTable<Key, Value> {
  private readonly hashed = new Map<Key, Value>();
  /** For the numbers from `first` on. No key with such a number is hashed. */
  private slots: (Value | undefined)[] | undefined;
  private first = 0;
  private size = 0;
  private maxHashed = MIN_HASHED;

  get(key: Key): Value | undefined {
    const { slots } = this;
    if (slots !== undefined && key instanceof Numbered) {
      const at = key.number - this.first;
      if (at >= 0 && at < slots.length) return slots[at];
    }
    return this.hashed.get(key);
  }

  set(key: Key, value: Value): void {
    if (!(key instanceof Numbered)) return void this.hashed.set(key, value);
    const at = key.number - this.first;
    this.size++;
    if (this.slots !== undefined && at >= 0 && at < this.slots.length) this.slots[at] = value;
    else if (this.hashed.set(key, value).size > this.maxHashed) this.widen();
  }

  private widen(): void {
    const { hashed, slots: old = [] } = this;
    let [first, end] = old.length > 0 ? [this.first, this.first + old.length] : [Infinity, 0];
    for (const key of hashed.keys()) {
      if (!(key instanceof Numbered)) continue;
      first = Math.min(first, key.number);
      end = Math.max(end, key.number + 1);
    }
    this.maxHashed *= 2;
    if (end - first > MAX_SPREAD * this.size) return;
    const slots = new Array<Value | undefined>(end - first).fill(undefined);
    for (let at = 0; at < old.length; at++) slots[this.first - first + at] = old[at];
    hashed.forEach((value, key) => {
      if (!(key instanceof Numbered)) return;
      slots[key.number - first] = value;
      hashed.delete(key);
    });
    this.slots = slots;
    this.first = first;
  }
}
