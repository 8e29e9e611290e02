import { InitState } from "../classes/runtime-class.js";
import { NativeFrame } from "../engine/frames.js";
import { Fault, JavaError } from "../engine/interruptions.js";
import type { JObject, JValue, Stamped } from "../heap/values.js";
import type { Vm } from "../vm.js";
import { type Blocker, deadlineOf, JThread } from "./thread.js";

const MAX_THREADS = 100_000;

/** The values of `Thread.threadStatus`, which are those of JVM TI. */
export const STATUS = {
  new: 0,
  terminated: 0x2,
  runnable: 0x5,
  blocked: 0x401,
  waiting: 0x191,
  timedWaiting: 0x1a1,
} as const;

interface State extends Stamped {
  all: readonly JThread[];
  started: number;
  peak: number;
}

/** The threads that are alive, and their life cycle. */
export class Threads {
  private readonly state: State = { epoch: 0, all: [], started: 0, peak: 0 };

  constructor(private readonly vm: Vm) {}

  /** In the order of their ids. */
  get all(): readonly JThread[] {
    return this.state.all;
  }

  get started(): number {
    return this.state.started;
  }

  /** The most that have been alive at once. */
  get peak(): number {
    return this.state.peak;
  }

  resetPeak(): void {
    this.vm.journal.touch(this.state).peak = this.all.length;
  }

  /** Absent until the `Thread` is started. */
  of(object: JObject): JThread | undefined {
    return object.header?.peer as JThread | undefined;
  }

  nameOf({ object }: JThread): string {
    const name = this.vm.heap.get(object, "name");
    return name === null ? "" : this.vm.strings.textOf(name);
  }

  /** Whether it has work, and nothing to wait for. */
  canRun(thread: JThread): boolean {
    const { blocker } = thread;
    switch (blocker?.kind) {
      case undefined:
        return thread.top !== undefined;
      case "monitor":
        return blocker.target.header?.owner === null;
      case "class":
        return blocker.type.initialisation.state !== InitState.Running;
      case "references":
        return this.vm.collector.hasPending;
      default:
        return blocker?.deadline !== undefined && blocker.deadline <= this.vm.clock.now;
    }
  }

  statusOf(thread: JThread): number {
    const kind = thread.blocker?.kind;
    if (!thread.isAlive) return STATUS.terminated;
    if (kind === "monitor") return this.canRun(thread) ? STATUS.runnable : STATUS.blocked;
    if (kind !== "wait" && kind !== "park" && kind !== "sleep") return STATUS.runnable;
    return deadlineOf(thread) === undefined ? STATUS.waiting : STATUS.timedWaiting;
  }

  /** Makes a live thread of a `Thread`. It has nothing to do yet. */
  attach(object: JObject, isDaemon: boolean): JThread {
    const { cpu, heap, journal, isBooted } = this.vm;
    if (this.all.length >= MAX_THREADS) {
      throw new JavaError("java/lang/OutOfMemoryError", `unable to create a thread: the limit is ${MAX_THREADS}`);
    }
    const state = journal.touch(this.state);
    const thread = new JThread(state.started++, object, isDaemon, isDaemon && !isBooted, ++cpu.thread.seed);
    state.all = [...state.all, thread];
    state.peak = Math.max(state.peak, state.all.length);
    journal.setPeer(object, thread);
    heap.set(object, "eetop", BigInt(thread.id + 1));
    return thread;
  }

  start(object: JObject): JThread {
    const { control, heap, probe } = this.vm;
    if (this.of(object) !== undefined) throw new Fault("a thread was started twice, past the JDK's own check");
    const thread = this.attach(object, heap.get<number>(this.holderOf(object), "daemon") !== 0);
    this.launch(thread, () => control.callVirtual(object, "run", "()V", []));
    probe.announce({ kind: "start", thread });
    return thread;
  }

  /** Gives the thread its life: `body`, then what the JDK does for an exception that ends it, and for its end. */
  launch(thread: JThread, body: () => JValue, onUncaught?: (exception: JObject) => void): void {
    const { classes, control, journal, probe } = this.vm;
    const type = classes.platform("java/lang/Thread");
    const end = (): JValue => this.end(thread);
    const exit = (): JValue => control.call(type.methodNamed("exit", "()V"), [thread.object], end, end);
    const uncaught = (exception: JObject): JValue => {
      onUncaught?.(exception);
      probe.announce({ kind: "uncaught", exception });
      return control.call(type.methodNamed("dispatchUncaughtException"), [thread.object, exception], exit, exit);
    };
    this.setStatus(thread.object, STATUS.runnable);
    journal.touch(thread).top = new NativeFrame(() => control.later(body, exit, uncaught));
  }

  /** Where the JDK keeps a thread's status and its daemon flag. */
  holderOf(object: JObject): JObject {
    const field = this.vm.classes.platform("java/lang/Thread").findField("holder");
    return (field && (object[field.key] as JObject | null)) ?? object;
  }

  setStatus(object: JObject, status: number): void {
    this.vm.heap.set(this.holderOf(object), "threadStatus", status);
  }

  /** Stops the current thread. `then` runs when the scheduler next chooses it. */
  block(blocker: Blocker | undefined, then: () => JValue): undefined {
    const { control, cpu } = this.vm;
    cpu.thread.blocker = blocker;
    cpu.isYielding = true;
    return control.later(then);
  }

  isInterrupted({ object }: JThread): boolean {
    const { heap, probe } = this.vm;
    const value = heap.get<number>(object, "interrupted");
    if (probe.isOn) this.reportVolatile("read", object, "interrupted", value);
    return value !== 0;
  }

  /** Whether the current thread has been interrupted, which it then no longer is. */
  takeInterrupt(): boolean {
    const { thread } = this.vm.cpu;
    if (!this.isInterrupted(thread)) return false;
    this.reportVolatile("write", thread.object, "interrupted", 0);
    this.vm.heap.set(thread.object, "interrupted", 0);
    return true;
  }

  /** The JDK has set the flag already. */
  interrupt(thread: JThread): void {
    const { blocker } = thread;
    if (blocker?.kind === "wait") this.vm.monitors.release(blocker.target, thread, false);
    else if (blocker?.kind === "sleep") this.vm.journal.touch(thread).blocker = undefined;
    this.unpark(thread);
  }

  unpark(thread: JThread): void {
    this.vm.journal.touch(thread).hasPermit = true;
    if (thread.blocker?.kind === "park") thread.blocker = undefined;
  }

  /** `join` waits on the `Thread`, and so the end needs its monitor. */
  private end(thread: JThread): JValue {
    const { control, heap, journal, monitors, probe } = this.vm;
    const { object } = thread;
    if (!monitors.enter(object)) return control.later(() => this.end(thread));
    this.reportVolatile("write", object, "eetop", 0n);
    heap.set(object, "eetop", 0n);
    this.setStatus(object, STATUS.terminated);
    probe.announce({ kind: "notify-all", target: object });
    monitors.wakeAll(object);
    probe.announce({ kind: "release", target: object, site: undefined });
    Object.assign(object.header ?? {}, { owner: null, entries: 0 });
    probe.announce({ kind: "end" });
    thread.isAlive = false;
    journal.touch(this.state).all = this.all.filter((other) => other !== thread);
    return undefined;
  }

  private reportVolatile(kind: "read" | "write", object: JObject, name: string, value: JValue): void {
    const { probe } = this.vm;
    const field = object.type.fieldNamed(name);
    probe.report({ ...probe.nativeAccess(kind, object, field.slot, 1, field, true), site: undefined, value });
  }
}
