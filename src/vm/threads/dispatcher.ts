import { fillInBacktrace } from "../engine/backtrace.js";
import { Signal } from "../engine/cpu.js";
import { CodeFrame, type Frame } from "../engine/frames.js";
import { interpret } from "../engine/interpreter.js";
import type { Scheduler } from "../events.js";
import type { JObject, JValue, Stamped } from "../heap/values.js";
import type { Outcome } from "../outcome.js";
import type { Vm } from "../vm.js";
import { FairScheduler } from "./fair-scheduler.js";
import { deadlineOf, type JThread } from "./thread.js";
import { reportDeadlock, reportThread } from "./thread-reports.js";

/** A deeper call throws `StackOverflowError`. */
const MAX_FRAMES = 20_000;
/** So many Java frames may be on JavaScript's stack at once. */
const SEGMENT_FRAMES = 200;

interface State extends Stamped {
  outcome: Outcome | undefined;
  last: JThread | undefined;
  allocated: number;
}

/** Runs threads, one slice at a time. Between two slices all state is on the heap, and can be rolled back. */
export class Dispatcher {
  scheduler: Scheduler;
  private readonly state: State = { epoch: 0, outcome: undefined, last: undefined, allocated: 0 };

  constructor(private readonly vm: Vm) {
    this.scheduler = new FairScheduler(vm);
  }

  /** Set once the program has ended, or cannot go on. */
  get outcome(): Outcome | undefined {
    return this.state.outcome;
  }

  /** The thread that had the last slice. */
  get last(): JThread | undefined {
    return this.state.last;
  }

  /** Replaces the scheduler, and returns the one that there was. */
  use(scheduler: Scheduler): Scheduler {
    const old = this.scheduler;
    this.scheduler = scheduler;
    this.vm.probe.refresh();
    return old;
  }

  /** Runs what the scheduler chooses, until there is an outcome or `isDone`. */
  run(isDone: () => boolean): void {
    while (this.state.outcome === undefined && !isDone()) {
      const thread = this.scheduler.next();
      if (thread === undefined) this.end(reportDeadlock(this.vm));
      else this.step(thread);
    }
  }

  /** Runs a thread until it blocks, ends, is preempted or has used its slice. If it waits for a time, that has come. */
  step(thread: JThread): void {
    const { clock, collector, cpu, journal, limits } = this.vm;
    const state = journal.touch(this.state);
    cpu.thread = state.last = journal.touch(thread);
    cpu.allocated = state.allocated;
    const deadline = deadlineOf(thread);
    if (deadline !== undefined) clock.advanceTo(deadline);
    thread.blocker = undefined;
    clock.startSlice(this.scheduler.slice, this.scheduler.stepsPerSwitch);
    try {
      this.runFrames(thread);
    } finally {
      cpu.signal = Signal.Returned;
      cpu.isYielding = false;
      cpu.unwound.length = 0;
      clock.startSlice(0);
    }
    if (collector.isDue) collector.collect();
    state.allocated = cpu.allocated;
    if (collector.liveBytes > limits.heapBytes)
      this.reachLimit(`the heap has grown past the limit of ${limits.heapBytes / 2 ** 20} MiB`);
    else if (clock.steps > limits.steps)
      this.reachLimit(`the program has not ended within the limit of ${limits.steps - this.vm.bootSteps} steps`);
  }

  /** Gives the current thread another slice where it stands, if nothing else is to happen first. */
  refuel(): boolean {
    const { clock, collector, cpu, limits } = this.vm;
    if (collector.isDue || clock.steps > limits.steps || !this.scheduler.continues(cpu.thread)) return false;
    clock.startSlice(this.scheduler.slice);
    return true;
  }

  refuelOrYield(): boolean {
    const { cpu } = this.vm;
    if (this.refuel()) return true;
    cpu.signal = Signal.Unwinding;
    cpu.isYielding = true;
    return false;
  }

  /** A frame is past `Cpu.depthLimit`. */
  onDeepStack(depth: number): void {
    const { classes, control, cpu, heap } = this.vm;
    if (depth <= MAX_FRAMES) cpu.signal = Signal.Unwinding;
    else {
      // There is no room to run a constructor.
      const error = heap.allocate(classes.platform("java/lang/StackOverflowError"));
      control.later(() => control.throwObject(fillInBacktrace(this.vm, error)));
    }
  }

  /** Ends the run. From a native, the stack must have been unwound. */
  end(outcome: Outcome): undefined {
    this.vm.journal.touch(this.state).outcome ??= outcome;
    return undefined;
  }

  fault(message: string): undefined {
    return this.end({ kind: "fault", message, threads: [reportThread(this.vm, this.vm.cpu.thread)] });
  }

  private reachLimit(message: string): void {
    const { vm } = this;
    this.end({
      kind: "limit",
      message,
      threads: vm.threads.all.filter(({ isSystem }) => !isSystem).map((thread) => reportThread(vm, thread)),
    });
  }

  private runFrames(thread: JThread): void {
    const { cpu } = this.vm;
    let value: JValue = undefined;
    for (let frame = thread.top; frame !== undefined && this.state.outcome === undefined; frame = thread.top) {
      thread.top = frame.caller;
      cpu.depthLimit = Math.min(frame.depth + SEGMENT_FRAMES, MAX_FRAMES);
      value = this.resume(frame, value);
      if (cpu.signal !== Signal.Unwinding) continue;
      cpu.signal = Signal.Returned;
      for (let unwound = cpu.unwound.pop(); unwound !== undefined; unwound = cpu.unwound.pop()) {
        unwound.caller = thread.top;
        unwound.depth = (thread.top?.depth ?? 0) + (unwound instanceof CodeFrame || unwound.method ? 1 : 0);
        thread.top = unwound;
      }
      if (cpu.isYielding) return;
    }
  }

  private resume(frame: Frame, value: JValue): JValue {
    const { control, cpu, journal } = this.vm;
    const hasThrown = cpu.signal === Signal.Thrown;
    if (frame instanceof CodeFrame) {
      const { step } = frame;
      const registers = frame.epoch === journal.epoch ? frame.registers : frame.registers.slice();
      const hasReturned = frame.isCalling && !hasThrown;
      if (hasReturned) registers[step.result] = value;
      return interpret(this.vm, hasReturned ? step.next : step, registers, frame.depth, false);
    }
    const { then, otherwise } = frame;
    const exception = cpu.exception as JObject;
    const action = hasThrown ? otherwise && (() => otherwise(exception)) : then && (() => then(value));
    if (action === undefined) return value;
    cpu.signal = Signal.Returned;
    cpu.exception = null;
    const attempt = (): JValue => {
      try {
        return action();
      } catch (error) {
        return control.absorb(error, attempt);
      }
    };
    return attempt();
  }
}
