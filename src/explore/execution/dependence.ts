import type { Access } from "../../vm/events.js";
import { Shadows } from "../../vm/heap/shadows.js";
import type { JObject, Stamped } from "../../vm/heap/values.js";
import type { JThread } from "../../vm/threads/thread.js";
import type { Vm } from "../../vm/vm.js";

// An object's resources besides its fields. SIGNAL is of a `Thread`: its permit, and whatever wakes it.
export const MONITOR = -1;
export const WAIT_SET = -2;
export const SIGNAL = -3;
const IDENTITY = -4;

/** By thread, the time of its last event that is ordered before. A clock never changes. */
type Clock = readonly number[];

/** What decides whether an operation is a scheduling point: its instruction, its field, or its kind. */
export type Key = object | string;

interface Mark {
  readonly thread: number;
  readonly time: number;
  /** The number of the transition. */
  readonly depth: number;
  readonly key: Key;
  readonly clock: Clock;
}

export interface Cell extends Stamped {
  write: Mark | undefined;
  /** Each thread's last since the write. */
  reads: readonly Mark[];
  /** Of a monitor: its last release. */
  release: Mark | undefined;
  /** Of IDENTITY: the object's number. Of SIGNAL: the signals since the thread last parked. */
  count: number;
}

/** A resource that a transition used. Objects are numbered along the schedule, so a replay gives the same numbers. */
export interface Use {
  readonly object: number;
  readonly slot: number;
  readonly isWrite: boolean;
}

export interface RaceObserver {
  /** Two operations conflict, and nothing orders them. */
  contends(key: Key): void;
  /** The transition at `depth` races with a later one of `thread`, which would come first if `first` ran there. */
  reverse(depth: number, thread: number, first: number): void;
}

interface State extends Stamped {
  clocks: readonly Clock[];
  time: number;
  objects: number;
}

const NO_MARKS: readonly Mark[] = [];
const NO_CLOCK: Clock = [];

/**
 * The order that conflicts put on a run's operations, and the races in it, for dynamic partial-order reduction.
 * Unlike the memory model's happens-before, it orders every two conflicting accesses.
 */
export class Dependence {
  observer: RaceObserver | undefined = undefined;
  /** What the current transition has used, of the operations that `isRecorded`. */
  uses: Use[] = [];
  isRecorded: (key: Key) => boolean = () => false;
  private readonly state: State = { epoch: 0, clocks: [], time: 0, objects: 0 };
  private readonly cells: Shadows<Cell>;
  /** By depth, for the current schedule: who ran each transition, and the time of its start. */
  private readonly threads: number[] = [];
  private readonly starts: number[] = [];
  private depth = 0;

  constructor(private readonly vm: Vm) {
    this.cells = new Shadows(vm, () => ({ epoch: 0, write: undefined, reads: NO_MARKS, release: undefined, count: 0 }));
  }

  /** Objects with a number from this one up have not been met yet. */
  get nextObject(): number {
    return this.state.objects + 1;
  }

  begin(depth: number, thread: JThread): void {
    this.depth = depth;
    this.threads[depth] = thread.id;
    this.starts[depth] = ++this.vm.journal.touch(this.state).time;
    this.uses = [];
  }

  cellAt(object: JObject, slot: number): Cell {
    return this.cells.at(object, slot);
  }

  access({ target, slot, count }: Access, isWrite: boolean, key: Key, thread: JThread): void {
    for (let index = slot; index < slot + count; index++) {
      if (isWrite) this.write(target, index, key, thread);
      else this.read(target, index, key, thread);
    }
  }

  read(object: JObject, slot: number, key: Key, { id }: JThread): void {
    const cell = this.use(object, slot, key, false);
    if (cell.write !== undefined && this.isUnordered(cell.write, id)) {
      this.race(cell.write, key, id);
      this.join(id, cell.write);
    }
    const { reads } = cell;
    let index = 0;
    while (index < reads.length && reads[index].thread !== id) index++;
    // Times matter only against other threads' clocks, which learn of this thread's at its writes.
    if (index < reads.length && reads[index].time === this.state.time && reads[index].key === key) return;
    const changed = reads.slice();
    changed[index] = this.mark(id, key);
    this.vm.journal.touch(cell).reads = changed;
  }

  write(object: JObject, slot: number, key: Key, { id }: JThread): void {
    const cell = this.use(object, slot, key, true);
    const earlier = cell.reads.length > 0 ? cell.reads : cell.write === undefined ? NO_MARKS : [cell.write];
    for (const mark of earlier) if (this.isUnordered(mark, id)) this.race(mark, key, id);
    for (const mark of earlier) this.join(id, mark);
    this.setWrite(cell, id, key);
  }

  /** `isReversible` is false where the order of two acquisitions is of no interest. */
  acquire(object: JObject, key: Key, thread: JThread, isReversible: boolean): void {
    const cell = this.use(object, MONITOR, key, true, isReversible);
    if (isReversible) {
      this.wants(object, key, thread, this.depth);
      if (cell.release !== undefined) this.join(thread.id, cell.release);
    }
    this.setWrite(cell, thread.id, key);
  }

  /** The thread is about to take the monitor, or waits for it, after the transition `depth`. */
  wants(object: JObject, key: Key, { id }: JThread, depth: number): void {
    const { write } = this.cells.at(object, MONITOR);
    this.depth = depth;
    if (write !== undefined && this.isUnordered(write, id)) this.race(write, key, id);
  }

  release(object: JObject, { id }: JThread): void {
    this.vm.journal.touch(this.cells.at(object, MONITOR)).release = this.mark(id, "release");
    this.state.time++;
  }

  /** Orders the thread after the last write, which it has waited for and so does not race with. */
  follow(object: JObject, slot: number, { id }: JThread): void {
    const { write } = this.use(object, slot, "follow", false, true);
    if (write !== undefined) this.join(id, write);
  }

  fork(parent: JThread, child: JThread): void {
    this.join(child.id, this.mark(parent.id, "start"));
    this.state.time++;
  }

  private use(object: JObject, slot: number, key: Key, isWrite: boolean, isRecorded = this.isRecorded(key)): Cell {
    if (isRecorded) {
      const identity = this.cells.at(object, IDENTITY);
      if (identity.count === 0) this.vm.journal.touch(identity).count = ++this.state.objects;
      this.uses.push({ object: identity.count, slot, isWrite });
    }
    return this.cells.at(object, slot);
  }

  private setWrite(cell: Cell, thread: number, key: Key): void {
    this.vm.journal.touch(cell).write = this.mark(thread, key);
    cell.reads = NO_MARKS;
    this.state.time++;
  }

  private mark(thread: number, key: Key): Mark {
    return { thread, time: this.state.time, depth: this.depth, key, clock: this.state.clocks[thread] ?? NO_CLOCK };
  }

  private isUnordered(mark: Mark, thread: number): boolean {
    return mark.thread !== thread && mark.time > (this.state.clocks[thread]?.[mark.thread] ?? 0);
  }

  private join(thread: number, mark: Mark): void {
    if (!this.isUnordered(mark, thread)) return;
    const clocks = this.state.clocks.slice();
    const own = clocks[thread] ?? NO_CLOCK;
    const joined = new Array<number>(Math.max(own.length, mark.clock.length, mark.thread + 1));
    for (let other = 0; other < joined.length; other++)
      joined[other] = Math.max(own[other] ?? 0, mark.clock[other] ?? 0);
    joined[mark.thread] = mark.time;
    clocks[thread] = joined;
    this.state.clocks = clocks;
  }

  /** The earliest transition since the mark that leads to the thread's current one can run in the mark's place. */
  private race(mark: Mark, key: Key, thread: number): void {
    const { observer, starts, threads } = this;
    if (observer === undefined) return;
    observer.contends(mark.key);
    observer.contends(key);
    const clock = this.state.clocks[thread] ?? NO_CLOCK;
    let depth = mark.depth + 1;
    while (depth <= this.depth && threads[depth] !== thread && starts[depth] > (clock[threads[depth]] ?? 0)) depth++;
    observer.reverse(mark.depth, thread, depth <= this.depth ? threads[depth] : thread);
  }
}
