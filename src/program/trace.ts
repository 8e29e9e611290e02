/**
 * Lets facts outlive a change of the program. Each fact keeps its trace: the facts that it read, in order, with the
 * values that it saw. In a later revision it asks for them again, and stands if they are all as they were.
 *
 * Many facts depend on the order in which they are asked for, since depths are bounded and cycles are cut. A trace is
 * walked in the very order in which its fact would be computed, and only as far as the first difference, so each
 * revision asks what a fresh run would ask, and gets the same answers.
 */

/** How the entries of one table get their values. */
export interface Table {
  readonly tracer: Tracer;
  /** Absent if each call has an entry of its own, since it changes state that later calls see. */
  readonly entries: Map<unknown, Entry> | undefined;
  /** The value of an entry that is not settled in this revision. */
  settle(entry: Entry): unknown;
}

export class Entry {
  value: unknown = undefined;
  /** An entry and the value that it had, in turn. Absent while the entry is being settled. */
  trace: readonly unknown[] | undefined = undefined;
  /** The revision in which `value` holds. */
  settledIn = 0;
  /** The last revision that asked for it. */
  usedIn = 0;
  /** The last computation that read it, which need not note it twice. */
  reader = 0;

  constructor(
    readonly table: Table,
    readonly key: unknown,
    readonly detail: unknown,
  ) {}
}

const NO_READS: readonly unknown[] = [];
const NO_KEY = { key: undefined, detail: undefined };
const SWEPT = -1;
/** As `computation`: whatever runs now runs again in each revision, so its reads need no record. */
const UNTRACED = 0;

let active: Tracer | undefined;

/** The tracer that a table joins if it is made now. A single run has none, and pays nothing for traces. */
export function activeTracer(): Tracer | undefined {
  return active;
}

export class Tracer {
  revision = 1;
  /** How many facts this revision had to compute. */
  computed = 0;
  /** A computation has thrown, and left facts half made. */
  isBroken = false;
  private entries: Entry[] = [];
  /** The traces of the running computations, one after the other. */
  private readonly reads: unknown[] = [];
  private computation = UNTRACED;
  private computations = 0;
  /** What the running computation's first stateful calls gave when its old trace was walked, the last one first. */
  private replayed: unknown[] | undefined;

  get isTracing(): boolean {
    return this.computation !== UNTRACED;
  }

  get size(): number {
    return this.entries.length;
  }

  /** The tables that `create` makes belong to this tracer, as do those that their facts make. */
  adopt<T>(create: () => T): T {
    const outer = activate(this);
    try {
      return create();
    } finally {
      active = outer;
    }
  }

  /** As `adopt`, for objects that are made once. What they read while they are made would never be read again. */
  adoptIdle<T>(create: () => T): T {
    const made = this.run(create, NO_KEY, ++this.computations, undefined) as T;
    if (this.reads.length > 0) throw new Error("an analysis read the program in its constructor, and not in a memo");
    return made;
  }

  startRevision(): void {
    this.revision++;
    this.computed = 0;
  }

  /** Forgets the facts that were last used in any other revision. */
  sweep(kept: readonly number[]): void {
    this.entries = this.entries.filter((entry) => {
      if (kept.includes(entry.usedIn)) return true;
      entry.table.entries!.delete(entry.key);
      entry.value = entry.trace = undefined;
      entry.settledIn = SWEPT;
      return false;
    });
  }

  read(table: Table, key: unknown, detail: unknown): unknown {
    let entry = table.entries!.get(key);
    if (entry === undefined) {
      table.entries!.set(key, (entry = new Entry(table, key, detail)));
      this.entries.push(entry);
    }
    const value = entry.settledIn === this.revision ? entry.value : this.settle(entry);
    if (this.computation !== UNTRACED && entry.reader !== this.computation) {
      entry.reader = this.computation;
      this.reads.push(entry, value);
    }
    return value;
  }

  /** A call that changes state. If the walk of the caller's old trace has made it already, it is not made twice. */
  perform(table: Table, key: unknown, detail: unknown): unknown {
    const entry = new Entry(table, key, detail);
    const value = this.replayed?.length ? this.replayed.pop() : table.settle(entry);
    if (this.computation !== UNTRACED) this.reads.push(entry, value);
    return value;
  }

  /** Makes the running computation run again in each revision. */
  distrust(): void {
    if (this.computation !== UNTRACED) this.reads.push(undefined, undefined);
  }

  /** Settles an entry by its trace, or else by `compute`. Where the two are the `same`, `old` stays, and readers stand. */
  refresh(entry: Entry, old: unknown, compute: Compute, same: Same): unknown {
    let { trace } = entry;
    let value = old;
    entry.trace = undefined;
    const replayed = trace && this.walk(trace);
    if (replayed !== true) {
      const start = this.reads.length;
      value = this.run(compute, entry, ++this.computations, replayed);
      if (trace && same(old, value)) value = old;
      trace = this.reads.length === start ? NO_READS : this.takeTrace(start);
      this.computed++;
    }
    entry.trace = trace;
    entry.settledIn = this.revision;
    return (entry.value = value);
  }

  runUntraced(compute: Compute, entry: Entry): unknown {
    return this.run(compute, entry, UNTRACED, undefined);
  }

  private run(
    compute: Compute,
    { key, detail }: Pick<Entry, "key" | "detail">,
    computation: number,
    replayed: unknown[] | undefined,
  ): unknown {
    const outer = this.computation;
    const outerReplayed = this.replayed;
    const outerTracer = activate(this);
    this.computation = computation;
    this.replayed = replayed;
    try {
      return compute(key, detail);
    } catch (error) {
      this.isBroken = true;
      throw error;
    } finally {
      this.computation = outer;
      this.replayed = outerReplayed;
      active = outerTracer;
    }
  }

  /** The reads from `start` on, each once: the computations in between have made some look new again. */
  private takeTrace(start: number): unknown[] {
    const { reads } = this;
    const mark = ++this.computations;
    let end = start;
    for (let at = start; at < reads.length; at += 2) {
      const entry = reads[at] as Entry | undefined;
      if (entry?.reader === mark) continue;
      if (entry) entry.reader = mark;
      reads[end++] = entry;
      reads[end++] = reads[at + 1];
    }
    reads.length = end;
    return reads.splice(start);
  }

  /** True if every read gives what it gave. Otherwise, what the stateful calls up to the difference gave. */
  private walk(trace: readonly unknown[]): true | unknown[] | undefined {
    let performed: unknown[] | undefined;
    for (let at = 0; at < trace.length; at += 2) {
      const entry = trace[at] as Entry | undefined;
      if (entry === undefined || entry.settledIn === SWEPT) return performed?.reverse();
      let value = entry.value;
      if (entry.settledIn !== this.revision) {
        value = this.settle(entry);
        if (entry.table.entries === undefined) (performed ??= []).push(value);
      }
      if (value !== trace[at + 1]) return performed?.reverse();
    }
    return true;
  }

  private settle(entry: Entry): unknown {
    entry.usedIn = this.revision;
    return entry.table.settle(entry);
  }
}

export type Compute = (key: unknown, detail: unknown) => unknown;
export type Same = (a: unknown, b: unknown) => boolean;

function activate(tracer: Tracer): Tracer | undefined {
  const outer = active;
  active = tracer;
  return outer;
}
