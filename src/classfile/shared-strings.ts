/** Longer strings are seldom names or descriptors. */
const MAX_LENGTH = 256;
const SLOTS = 1 << 16;

/** By a hash of its bytes, the last string that had it. */
let recent: (string | undefined)[] | undefined;

/**
 * The text of some bytes, or undefined unless they are short and ASCII. Class files repeat each other's names, and
 * mostly get one string for each here, which is hashed once and then compared by its address.
 */
export function sharedString(bytes: Buffer, start: number, end: number): string | undefined {
  const length = end - start;
  if (length > MAX_LENGTH) return undefined;
  let hash = 0;
  for (let at = start; at < end; at++) {
    const byte = bytes[at];
    if (byte >= 0x80) return undefined;
    hash = (hash * 31 + byte) & (SLOTS - 1);
  }
  recent ??= new Array<string | undefined>(SLOTS);
  const known = recent[hash];
  if (known?.length === length) {
    let same = 0;
    while (same < length && known.charCodeAt(same) === bytes[start + same]) same++;
    if (same === length) return known;
  }
  return (recent[hash] = interned(bytes.toString("latin1", start, end)));
}

/** V8 keeps one flat copy of each name of a property. A slice of another string takes far longer to compare. */
export function interned(text: string): string {
  return Object.keys({ __proto__: null, [text]: 0 })[0];
}
