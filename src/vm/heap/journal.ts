import { type Elements, headerOf, type JArray, type JObject, type Stamped } from "./values.js";

/** An array is saved in chunks of 2^6 elements. */
const CHUNK_BITS = 6;

export interface Milestone {
  readonly entries: number;
  /** How many older milestones were open when it was set. */
  readonly depth: number;
}

/**
 * The undo log. Each milestone and each rollback starts an epoch, and a record is copied when it first changes in
 * one. What is made in an epoch carries its number, and so is never copied in it.
 *
 * Epoch 0 marks the timeless: what the VM makes on demand and keeps through rollbacks, such as mirrors. They must be
 * indistinguishable from having always been there.
 */
export class Journal {
  epoch = 0;
  private readonly open: Milestone[] = [];
  /** Pairs: a record and where its properties start in `values`, or a function that undoes something and -1. */
  private readonly log: unknown[] = [];
  private readonly values: unknown[] = [];
  private readonly chunkEpochs = new WeakMap<object, Float64Array>();

  /** Whether what happens now can never be rolled back. */
  get isFinal(): boolean {
    return this.open.length === 0;
  }

  /** The number of things that a rollback to the oldest milestone would restore. */
  get size(): number {
    return this.log.length / 2;
  }

  touch<Record extends Stamped>(record: Record): Record {
    if (record.epoch !== this.epoch) this.save(record);
    return record;
  }

  save(record: Stamped): void {
    if (this.open.length > 0) {
      const { values } = this;
      this.log.push(record, values.length);
      // V8 makes this loop quick for any shape, which it does not do for a spread.
      for (const key in record) values.push(record[key as keyof Stamped]);
    }
    record.epoch = this.epoch;
  }

  /** Call it before elements from `start` up to `end` change. */
  touchElements(array: JArray, start: number, end: number): void {
    if (array.epoch === this.epoch || start >= end) return;
    if (this.open.length === 0) array.epoch = this.epoch;
    else if (array.length <= 1 << CHUNK_BITS) {
      this.saveChunk(array.elements, 0);
      array.epoch = this.epoch;
    } else {
      let epochs = this.chunkEpochs.get(array);
      if (epochs === undefined)
        this.chunkEpochs.set(array, (epochs = new Float64Array((array.length >> CHUNK_BITS) + 1)));
      for (let chunk = start >> CHUNK_BITS; chunk <= (end - 1) >> CHUNK_BITS; chunk++) {
        if (epochs[chunk] !== this.epoch) this.saveChunk(array.elements, chunk << CHUNK_BITS);
        epochs[chunk] = this.epoch;
      }
    }
  }

  setPeer(object: JObject, peer: unknown): void {
    this.touch(headerOf(object)).peer = peer;
  }

  /** Sets or, with undefined, deletes an entry of a map that is part of the state. */
  put<Key, Value>(map: Map<Key, Value>, key: Key, value: Value | undefined): void {
    const write = (entry: Value | undefined): unknown => (entry === undefined ? map.delete(key) : map.set(key, entry));
    const old = map.get(key);
    this.onRollback(() => write(old));
    write(value);
  }

  /** Runs `undo` if this moment is ever rolled back. */
  onRollback(undo: () => void): void {
    if (this.open.length > 0) this.log.push(undo, -1);
  }

  setMilestone(): Milestone {
    const milestone = { entries: this.log.length, depth: this.open.length };
    this.open.push(milestone);
    this.epoch++;
    return milestone;
  }

  /** Restores the state of the milestone, which stays open. Later ones are gone. */
  rollBack(milestone: Milestone): void {
    const { log } = this;
    this.closeFrom(milestone, 1);
    while (log.length > milestone.entries) {
      const start = log.pop() as number;
      if (start < 0) (log.pop() as () => void)();
      else this.restore(log.pop() as Record<string, unknown>, start);
    }
    this.epoch++;
  }

  /** Gives up the milestone and all later ones. The state stays as it is. */
  release(milestone: Milestone): void {
    this.closeFrom(milestone, 0);
    if (this.open.length === 0) this.log.length = this.values.length = 0;
  }

  private restore(record: Record<string, unknown>, start: number): void {
    const { values } = this;
    let index = start;
    for (const key in record) {
      const value = values[index++];
      if (!Object.is(record[key], value)) record[key] = value;
    }
    while (values.length > start) values.pop();
  }

  private closeFrom(milestone: Milestone, kept: 0 | 1): void {
    if (this.open[milestone.depth] !== milestone) throw new Error("the milestone is no longer open");
    this.open.length = milestone.depth + kept;
  }

  private saveChunk(elements: Elements, start: number): void {
    const copy = elements.slice(start, start + (1 << CHUNK_BITS));
    this.onRollback(() => {
      for (let index = 0; index < copy.length; index++) elements[start + index] = copy[index];
    });
  }
}
