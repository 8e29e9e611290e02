import type { Ref } from "../heap/values.js";
import type { JThread } from "../threads/thread.js";
import type { Frame } from "./frames.js";
import type { Step } from "./step.js";

/** How a call came back. Every caller looks, so neither an exception nor a thread switch costs a JavaScript throw. */
export const enum Signal {
  Returned,
  /** `Cpu.exception` is on its way. */
  Thrown,
  /** Each caller adds its frame to `Cpu.unwound` and returns, until the whole stack is on the heap. */
  Unwinding,
}

/** What running code reads and writes all the time. None of it has meaning between two slices but `allocated`. */
export class Cpu {
  signal = Signal.Returned;
  exception: Ref = null;
  /** Innermost first. */
  readonly unwound: Frame[] = [];
  /** The thread stops, once it is unwound. */
  isYielding = false;
  /** The steps left in this slice. A step is a call, or a turn of a loop. */
  fuel = 0;
  /** What `fuel` was at the start of the slice. */
  slice = 0;
  /** A frame that is deeper unwinds the stack, so that JavaScript's own stays short. */
  depthLimit = 0;
  /** Bytes since the last collection. */
  allocated = 0;
  /** Where the interpreter goes on after a compiled loop; absent if the loop returned from the method. */
  loopExit: Step | undefined = undefined;
  /** Whether `loopExit` is a call that has been made. */
  loopExitCalled = false;

  constructor(public thread: JThread) {}

  endSlice(): void {
    this.slice -= this.fuel;
    this.fuel = 0;
  }
}
