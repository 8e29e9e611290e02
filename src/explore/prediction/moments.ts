import type { Step } from "../../vm/engine/step.js";
import type { JThread } from "../../vm/threads/thread.js";
import { isBefore, type Past } from "../detectors/clocks.js";
import { type Hold, isSameLock } from "./holds.js";

/** A thread at one place in the program's own code. */
export interface Moment {
  readonly thread: JThread;
  readonly past: Past;
  readonly site: Step;
  /** From the outermost, without the internal ones. */
  readonly holds: readonly Hold[];
}

export function precedes(a: Moment, b: Moment): boolean {
  return isBefore(a.past, b.past);
}

/** They are of two threads, and could have come in either order. */
export function overlap(a: Moment, b: Moment): boolean {
  return a.thread !== b.thread && !precedes(a, b) && !precedes(b, a);
}

/** Another thread's moment could have come after `first` and before `last`, as far as the order tells. */
export function fitsBetween(first: Moment, other: Moment, last: Moment): boolean {
  return other.thread !== first.thread && !precedes(other, first) && !precedes(last, other);
}

/** They are of one thread, with the same locks held in the same ways. */
export function areAlike(a: Moment, b: Moment): boolean {
  return (
    a.thread === b.thread &&
    a.holds.length === b.holds.length &&
    a.holds.every((hold, index) => isSameLock(hold, b.holds[index]) && hold.mode === b.holds[index].mode)
  );
}
