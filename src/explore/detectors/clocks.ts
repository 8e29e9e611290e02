import type { Journal } from "../../vm/heap/journal.js";
import type { Stamped } from "../../vm/heap/values.js";
import type { JThread } from "../../vm/threads/thread.js";

/** A time of one thread, which FastTrack calls an epoch. Times start at 1. */
export interface Moment {
  readonly thread: number;
  readonly time: number;
}

/** A moment with all that happens before it. It never changes, so taking one copies nothing. */
export interface Past extends Moment {
  /** By thread, its last time that is ordered before. */
  readonly times: readonly number[];
}

/** The `thread` of a past that is no single thread's. */
const SEVERAL = -1;
const NO_TIMES: readonly number[] = [];

/** A thread's vector clock. Its time moves whenever it learns something, so a moment determines its past. */
export class Clock implements Past, Stamped {
  epoch = 0;
  time = 1;
  times = NO_TIMES;
  /** The last `Clocks.common` that it has taken in. */
  common: Past | undefined = undefined;

  constructor(readonly thread: number) {}
}

export function isBefore({ thread, time }: Moment, past: Past): boolean {
  return time <= timeIn(past, thread);
}

export function join(first: Past | undefined, second: Past): Past {
  if (first === undefined || covers(second, first)) return second;
  return { thread: SEVERAL, time: 0, times: joinedTimes(first, second) };
}

/** Whether all of `other` is in `past`. */
export function covers(past: Past, other: Past): boolean {
  if (other.thread !== SEVERAL) return isBefore(other, past);
  return other.times.every((time, thread) => time <= timeIn(past, thread));
}

function timeIn({ thread, time, times }: Past, other: number): number {
  return other === thread ? time : other < times.length ? times[other] : 0;
}

function joinedTimes(first: Past, second: Past): number[] {
  const length = Math.max(first.times.length, first.thread + 1, second.times.length, second.thread + 1);
  const times: number[] = [];
  for (let thread = 0; thread < length; thread++) times.push(Math.max(timeIn(first, thread), timeIn(second, thread)));
  return times;
}

/** The vector clocks of a run. They roll back. */
export class Clocks {
  private readonly byThread: Clock[] = [];
  /** What is ordered before all that any thread does from now on. */
  private readonly state: Stamped & { common: Past | undefined } = { epoch: 0, common: undefined };

  constructor(private readonly journal: Journal) {}

  of({ id }: JThread): Clock {
    const clock = (this.byThread[id] ??= new Clock(id));
    const { common } = this.state;
    if (clock.common !== common) {
      this.journal.touch(clock).common = common;
      this.acquire(clock, common);
    }
    return clock;
  }

  acquire(clock: Clock, past: Past | undefined): void {
    if (past === undefined || covers(clock, past)) return;
    this.journal.touch(clock).times = joinedTimes(clock, past);
    clock.time++;
  }

  /** What the thread has done so far, and nothing that it does later. */
  release(clock: Clock): Past {
    return { thread: clock.thread, time: this.journal.touch(clock).time++, times: clock.times };
  }

  /** Orders what the thread has done before all that others do from now on. It stands for edges whose ends are no events. */
  publish(clock: Clock): void {
    this.journal.touch(this.state).common = join(this.state.common, this.release(clock));
  }

  publishAll(): void {
    this.byThread.forEach((clock) => this.publish(clock));
  }
}
