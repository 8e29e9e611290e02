import { CodeFrame, type Frame, rootsOf } from "../vm/engine/frames.js";
import type { JObject, Stamped } from "../vm/heap/values.js";
import type { Cell } from "./dependence.js";

/** A loop is taken for a spin only if one turn of it is this short. */
const MAX_STOPS = 16;
const MAX_CELLS = 64;

interface Stop {
  readonly stack: Frame;
  readonly now: bigint;
}

/** A thread has come back to the same state without changing anything, so it waits for one of these to change. */
export interface Spin {
  readonly cells: readonly Cell[];
  readonly writes: readonly unknown[];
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
  /** The number of other monitors that it holds. */
  locks = 0;
  /** In this transition it has released a lock or started a thread. */
  hasLeftBlock = false;
  /** How its current or last wait may end before anything wakes it. */
  mayTimeOut = false;
  mayWakeSpuriously = false;
  spin: Spin | undefined = undefined;
  /** Where it has stopped since it last changed anything, and what it has read since the first of those. */
  private stops: readonly Stop[] = [];
  private cells: readonly Cell[] = [];

  get isSilent(): boolean {
    return this.platformInitialisers > 0 || this.plumbingLocks.length > 0;
  }

  get isSpinning(): boolean {
    const { spin } = this;
    return spin !== undefined && spin.cells.every(({ write }, index) => write === spin.writes[index]);
  }

  get mayBeInLoop(): boolean {
    return this.stops.length > 0;
  }

  noteRead(cell: Cell): void {
    if (this.cells.length >= MAX_CELLS) this.noteProgress();
    else if (!this.cells.includes(cell)) this.cells = [...this.cells, cell];
  }

  noteProgress(): void {
    if (this.stops.length > 0) [this.stops, this.cells] = [[], []];
  }

  /** `isFresh` says that no other thread has run since the last stop. A milestone must follow, to freeze the stack. */
  noteStop(stack: Frame, now: bigint, isFresh: boolean): void {
    if (!isFresh) this.noteProgress();
    const same = this.stops.find((stop) => isSameStack(stop.stack, stack));
    const { cells } = this;
    this.spin = same && { cells, writes: cells.map(({ write }) => write), readsClock: same.now !== now };
    this.stops = [...this.stops.filter((stop) => stop !== same).slice(1 - MAX_STOPS), { stack, now }];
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
