/** For the analyses that cannot do with one fact for each key. Their state starts afresh in each revision. */
import { FactTable } from "./fact-table.js";
import { input, memo } from "./memo.js";
import { activeTracer, type Compute, type Entry, type Table } from "./trace.js";

/**
 * A map that facts may read. No fact may write to it, or be running while it is written to, except through
 * `stateful` and `batchMemo`.
 */
export class Ledger<Key, Value> {
  private readonly tracer = activeTracer();
  private readonly stored = new Map<Key, Value>();
  private revision = 0;
  private readonly contents = this.probe((key) => this.now().get(key));
  private readonly presences = this.probe((key) => this.now().has(key));

  get(key: Key): Value | undefined {
    return this.tracer?.isTracing ? (this.tracer.read(this.contents!, key, undefined) as Value) : this.now().get(key);
  }

  has(key: Key): boolean {
    return this.tracer?.isTracing ? this.tracer.read(this.presences!, key, undefined) === true : this.now().has(key);
  }

  set(key: Key, value: Value): void {
    this.now().set(key, value);
    unsettle(this.contents?.entries!.get(key));
    unsettle(this.presences?.entries!.get(key));
  }

  values(): Iterable<Value> {
    this.tracer?.distrust();
    return this.now().values();
  }

  [Symbol.iterator](): Iterator<[Key, Value]> {
    this.tracer?.distrust();
    return this.now().entries();
  }

  private now(): Map<Key, Value> {
    if (this.tracer !== undefined && this.revision !== this.tracer.revision) {
      this.revision = this.tracer.revision;
      this.stored.clear();
    }
    return this.stored;
  }

  private probe(look: (key: Key) => unknown): Table | undefined {
    const { tracer } = this;
    const settle = (entry: Entry): unknown => {
      entry.settledIn = tracer!.revision;
      return (entry.value = look(entry.key as Key));
    };
    return tracer && { tracer, entries: new Map(), settle };
  }
}

function unsettle(entry: Entry | undefined): void {
  if (entry) entry.settledIn = 0;
}

/** A call that writes to a ledger, or has some other effect. A fact that made it makes it again in each revision. */
export function stateful<Key, Detail, Result>(
  call: (key: Key, detail: Detail) => Result,
): (key: Key, detail: Detail) => Result {
  const tracer = activeTracer();
  if (tracer === undefined) return call;
  const table: Table = { tracer, entries: undefined, settle: (entry) => tracer.runUntraced(call as Compute, entry) };
  return (key, detail) => tracer.perform(table, key, detail) as Result;
}

/**
 * As `memo`, for facts that are found many at a time. `solve` gives those of the goal and of any other keys that are
 * not `known` yet, and must not ask this table for more.
 */
export function batchMemo<Key, Fact>(
  solve: (goal: Key, known: (key: Key) => Fact | undefined) => ReadonlyMap<Key, Fact>,
): (key: Key) => Fact {
  const isTraced = activeTracer() !== undefined;
  const ledger = isTraced ? new Ledger<Key, Fact>() : new FactTable<Key, Fact>();
  const known = (key: Key): Fact | undefined => ledger.get(key);
  const batchOf = (goal: Key): ReadonlyMap<Key, Fact> => solve(goal, known);
  const batches = isTraced ? memo(batchOf) : batchOf;
  const factOf = (goal: Key): Fact => {
    const fact = ledger.get(goal);
    if (fact !== undefined) return fact;
    batches(goal).forEach((each, key) => ledger.set(key, each));
    return ledger.get(goal)!;
  };
  return isTraced ? input(factOf) : factOf;
}
