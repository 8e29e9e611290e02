/** Computes a fact once for each key. */
export function memo<Key, Fact>(compute: (key: Key) => Fact): (key: Key) => Fact {
  const known = new Map<Key, Fact>();
  return (key) => {
    let fact = known.get(key);
    if (fact === undefined && !known.has(key)) known.set(key, (fact = compute(key)));
    return fact as Fact;
  };
}

/** As `memo`, for a fact that may depend on itself or on a long chain of others. There it is taken to be `unknown`. */
export function boundedMemo<Key, Fact>(
  maxDepth: number,
  unknown: Fact,
  compute: (key: Key) => Fact,
): (key: Key) => Fact {
  const known = new Map<Key, Fact>();
  let depth = 0;
  return (key) => {
    if (known.has(key)) return known.get(key) as Fact;
    if (depth >= maxDepth) return unknown;
    known.set(key, unknown);
    depth++;
    const fact = compute(key);
    depth--;
    known.set(key, fact);
    return fact;
  };
}
