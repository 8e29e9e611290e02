/**
 * All that an analysis remembers between calls goes through these tables, or through those in state.ts. In a workspace
 * they trace what each fact reads, so a cache of any other kind would go on giving answers for the old program.
 * A fact is not changed once it is computed.
 */
import { FactTable } from "./fact-table.js";
import { sameItems } from "./same.js";
import { activeTracer, type Compute, type Same, type Table } from "./trace.js";

const NO_KEY = {};
/** Stands in a table for a fact that is undefined, so that one look tells it from a fact that is not known yet. */
const NO_FACT = Symbol();

/** Computes a fact once for each key. `same` tells that a fact which was computed again has come out as before. */
export function memo<Key, Fact>(
  compute: (key: Key) => Fact,
  same?: (a: NoInfer<Fact>, b: NoInfer<Fact>) => boolean,
): (key: Key) => Fact {
  return memoWith<Key, void, Fact>(compute, same);
}

/** As `memo`, for a computation that needs a detail which the key implies, such as an instruction's method. */
export function memoWith<Key, Detail, Fact>(
  compute: (key: Key, detail: Detail) => Fact,
  same: (a: Fact, b: Fact) => boolean = sameItems,
): (key: Key, detail: Detail) => Fact {
  const tracer = activeTracer();
  if (tracer) {
    const table: Table = {
      tracer,
      entries: new Map(),
      settle: (entry) => tracer.refresh(entry, entry.value, compute as Compute, same as Same),
    };
    return (key, detail) => tracer.read(table, key, detail) as Fact;
  }
  let known: FactTable<Key, Fact | typeof NO_FACT> | undefined;
  // One key is often asked for many times in a row, and many tables never get a second.
  let lastKey: Key | typeof NO_KEY = NO_KEY;
  let lastFact: Fact;
  return (key, detail) => {
    // V8 compares by address only where it has seen nothing but objects, and otherwise calls out for each comparison.
    if (typeof key === "object" && typeof lastKey === "object" ? key === lastKey : lastKey === key) return lastFact;
    let fact = known?.get(key);
    if (fact === undefined) {
      fact = compute(key, detail);
      if (lastKey !== NO_KEY) {
        if (known === undefined) (known = new FactTable()).set(lastKey as Key, stored(lastFact));
        known.set(key, stored(fact));
      }
    }
    lastKey = key;
    return (lastFact = (fact === NO_FACT ? undefined : fact) as Fact);
  };
}

function stored<Fact>(fact: Fact): Fact | typeof NO_FACT {
  return fact === undefined ? NO_FACT : fact;
}

/** As `memo`, for a fact that may depend on itself or on a long chain of others. There it is taken to be `unknown`. */
export function boundedMemo<Key, Fact>(
  maxDepth: number,
  unknown: Fact,
  compute: (key: Key) => Fact,
): (key: Key) => Fact {
  return boundedMemoWith<Key, void, Fact>(maxDepth, () => unknown, compute);
}

export function boundedMemoWith<Key, Detail, Fact>(
  maxDepth: number,
  unknown: (key: Key) => Fact,
  compute: (key: Key, detail: Detail) => Fact,
): (key: Key, detail: Detail) => Fact {
  const tracer = activeTracer();
  let depth = 0;
  if (tracer) {
    const table: Table = {
      tracer,
      entries: new Map(),
      settle(entry) {
        if (depth >= maxDepth) return unknown(entry.key as Key);
        const old = entry.value;
        entry.value = unknown(entry.key as Key);
        entry.settledIn = tracer.revision;
        depth++;
        const fact = tracer.refresh(entry, old, compute as Compute, sameItems);
        depth--;
        return fact;
      },
    };
    return (key, detail) => tracer.read(table, key, detail) as Fact;
  }
  const known = new FactTable<Key, Fact | typeof NO_FACT>();
  return (key, detail) => {
    const found = known.get(key);
    if (found !== undefined) return (found === NO_FACT ? undefined : found) as Fact;
    if (depth >= maxDepth) return unknown(key);
    known.set(key, stored(unknown(key)));
    depth++;
    const fact = compute(key, detail);
    depth--;
    known.set(key, stored(fact));
    return fact;
  };
}

/** As `memo`, for a fact that is read from outside the tables. It is read once in each revision. */
export function input<Key, Fact>(
  read: (key: Key) => Fact,
  same: (a: NoInfer<Fact>, b: NoInfer<Fact>) => boolean = sameItems,
): (key: Key) => Fact {
  const tracer = activeTracer();
  if (tracer === undefined) return memo(read);
  const table: Table = {
    tracer,
    entries: new Map(),
    settle(entry) {
      const fact = tracer.runUntraced(read as Compute, entry) as Fact;
      if (entry.settledIn === 0 || !same(entry.value as Fact, fact)) entry.value = fact;
      entry.settledIn = tracer.revision;
      return entry.value;
    },
  };
  return (key) => tracer.read(table, key, undefined) as Fact;
}

/** Looks something up in a fact about the whole program. Its reader then depends on that answer alone. */
export function part<Whole, Key, Fact>(whole: () => Whole, find: (whole: Whole, key: Key) => Fact): (key: Key) => Fact {
  return lasting((key) => find(whole(), key));
}

/** As `memo`, for what a single run asks for once or can well compute again. Only a workspace keeps it. */
export function lasting<Key, Fact>(
  compute: (key: Key) => Fact,
  same?: (a: NoInfer<Fact>, b: NoInfer<Fact>) => boolean,
): (key: Key) => Fact {
  return activeTracer() ? memo(compute, same) : compute;
}
