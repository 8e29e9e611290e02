import { CodeFrame, type Frame, rootsOf } from "../../vm/engine/frames.js";
import type { JObject, Stamped } from "../../vm/heap/values.js";
import type { Cell } from "./dependence.js";

/** A loop is taken for a spin only if one turn of it is this short. */
const MAX_STOPS = 16;
const MAX_CELLS = 64;
/** Of each so many operations in a row that change nothing, those in a window are all stops. */
const QUIET_PERIOD = 2048;
const WINDOW_START = 96;

interface Stop {
  readonly stack: Frame;
  /** A native has the same stack before its operation and after it. */
  readonly before: string | undefined;
  readonly now: bigint;
  readonly locks: number;
}

/** A place that was read, and its last write at the time. */
type Reading = readonly [Cell, Cell["write"]];

/** A thread has come back to the same state without changing anything, so it waits for one of these to change. */
export interface Spin {
  readonly readings: readonly Reading[];
  /** The clock has moved, so the loop may be waiting for a time. */
  readonly readsClock: boolean;
}

/** What a search knows of one thread in the current run. */
export class Runner implements Stamped {
  epoch = 0;
  /** The JDK started it for its own purposes. */
  isBackground = false;
  /** How many initialisers of the JDK, and of the program, it is inside. */
  platformInitialisers = 0;
  ownInitialisers = 0;
  /** The monitors that it holds as part of the JDK's plumbing. */
  plumbingLocks: readonly JObject[] = [];
  /** The number of other monitors, and of `ReentrantLock`s, that it holds. */
  locks = 0;
  /** In this transition it has released a lock or started a thread. */
  hasLeftBlock = false;
  /** How its current or last wait may end before anything wakes it. */
  mayTimeOut = false;
  mayWakeSpuriously = false;
  spin: Spin | undefined = undefined;
  /** Its operations since it last changed anything. */
  quietOperations = 0;
  /** Where it has stopped since it last changed anything, and what it has read since the first of those. */
  private stops: readonly Stop[] = [];
  private readings: readonly Reading[] = [];

  get isSilent(): boolean {
    return this.platformInitialisers > 0 || this.plumbingLocks.length > 0;
  }

  get isSpinning(): boolean {
    return this.spin?.readings.every(([cell, write]) => cell.write === write) ?? false;
  }

  /** A spin shows only at stops, and what it reads need not be a scheduling point yet. */
  get isSuspect(): boolean {
    const phase = (this.quietOperations % QUIET_PERIOD) - WINDOW_START;
    return phase >= 0 && phase < 2 * MAX_STOPS && this.spin === undefined;
  }

  get mayBeInLoop(): boolean {
    return this.stops.length > 0;
  }

  noteRead(cell: Cell): void {
    const { readings } = this;
    const index = readings.findIndex(([other]) => other === cell);
    if (readings.length >= MAX_CELLS) this.forgetStops();
    else if (index < 0) this.readings = [...readings, [cell, cell.write]];
    else if (readings[index][1] !== cell.write) this.readings = readings.with(index, [cell, cell.write]);
  }

  /** A spin must not be held up where it has a lock that its loop lets go of. */
  noteLock(isTaken: boolean): void {
    this.locks += isTaken ? 1 : -1;
    this.hasLeftBlock ||= !isTaken;
    if (!isTaken && this.mayBeInLoop) this.stops = this.stops.filter(({ locks }) => locks <= this.locks);
  }

  /** What it waited for may have come. If not, the next turn of its loop shows that. */
  leaveSpin(): void {
    if (this.spin !== undefined) [this.spin, this.quietOperations] = [undefined, WINDOW_START];
  }

  noteProgress(): void {
    this.quietOperations = 0;
    this.forgetStops();
  }

  private forgetStops(): void {
    if (this.stops.length > 0) [this.stops, this.readings] = [[], []];
  }

  /** A milestone must follow, which keeps the stack as it is. */
  noteStop(stack: Frame, before: string | undefined, now: bigint): void {
    const same = this.stops.find((stop) => stop.before === before && isSameStack(stop.stack, stack));
    this.spin = same && { readings: this.readings, readsClock: same.now !== now };
    if (same !== undefined) this.forgetStops();
    this.stops = [...this.stops.slice(1 - MAX_STOPS), { stack, before, now, locks: this.locks }];
  }
}

function isSameStack(first: Frame | undefined, second: Frame | undefined): boolean {
  for (let a = first, b = second; a !== b; a = a.caller, b = b.caller) {
    if (a === undefined || b === undefined || (a as CodeFrame).step !== (b as CodeFrame).step) return false;
  }
  for (let a = first, b = second; a !== b && a && b; a = a.caller, b = b.caller) {
    const others = rootsOf(b);
    if (
      a instanceof CodeFrame !== b instanceof CodeFrame ||
      rootsOf(a).some((value, index) => !Object.is(value, others[index]))
    )
      return false;
  }
  return true;
}
