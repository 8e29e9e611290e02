import type { JField, JMethod } from "../../vm/classes/runtime-class.js";
import type { Step } from "../../vm/engine/step.js";
import type { Access, Listener, Operation, Synchronisation } from "../../vm/events.js";
import type { JArray, JValue } from "../../vm/heap/values.js";
import type { JThread } from "../../vm/threads/thread.js";
import type { Vm } from "../../vm/vm.js";
import { Dependence, type Key, MONITOR, SIGNAL, WAIT_SET } from "./dependence.js";
import { Runner } from "./runner.js";
import { isOwnClass, isPlumbingLock, isWatched } from "../scope.js";

export interface MonitorOptions {
  /** A timeout of the JDK's that is shorter than this may end while other threads could still run. */
  readonly patienceNanos: bigint;
  readonly isProved: (field: JField) => boolean;
}

/** The search's one listener. It keeps the JDK's plumbing from the detectors, and feeds `Dependence`. */
export class Monitor implements Listener {
  readonly dependence: Dependence;
  /** Those that were passed on or found proved, since the search began. */
  operations = 0;
  /** Counts the operations by which a thread may change what another does. */
  changes = 0;
  /** The current thread's. */
  runner = new Runner();
  listeners: readonly Listener[] = [];
  private readonly runners = new WeakMap<JThread, Runner>();

  constructor(
    private readonly vm: Vm,
    private readonly options: MonitorOptions,
    /** Gets the events that bear on scheduling. */
    private readonly onEvent: (event: Synchronisation, thread: JThread) => void,
  ) {
    this.dependence = new Dependence(vm);
  }

  runnerOf(thread: JThread): Runner {
    let runner = this.runners.get(thread);
    if (runner === undefined) this.runners.set(thread, (runner = new Runner()));
    return runner;
  }

  /** What stands for the operation among the scheduling points, or undefined if it can be none. */
  keyOf(operation: Operation, thread: JThread): Key | undefined {
    if (this.runner.isSilent) return operation.kind === "halt" ? "halt" : undefined;
    switch (operation.kind) {
      case "read":
      case "write":
      case "update":
        return isHidden(operation) || (operation.field && this.options.isProved(operation.field))
          ? undefined
          : keyOfAccess(operation);
      case "acquire":
        if (operation.site === undefined) return operation.target === thread.object ? "end" : undefined;
        return isPlumbingLock(operation.site) ? undefined : operation.site;
      case "initialise":
        return isOwnClass(operation.type) && this.runner.ownInitialisers > 0 ? "initialise" : undefined;
      case "release":
        return undefined;
      default:
        return operation.kind;
    }
  }

  watchesAccessesIn(method: JMethod): boolean {
    return isWatched(method);
  }

  watchesCallsOf(method: JMethod): boolean {
    return this.listeners.some(
      (listener) => (listener.enter ?? listener.leave) && (listener.watchesCallsOf?.(method) ?? true),
    );
  }

  enter(method: JMethod, args: readonly JValue[], thread: JThread): void {
    if (this.runner.isSilent) return;
    for (const listener of this.listeners)
      if (listener.watchesCallsOf?.(method) ?? true) listener.enter?.(method, args, thread);
  }

  leave(method: JMethod, result: JValue, thread: JThread): void {
    if (this.runner.isSilent) return;
    for (const listener of this.listeners)
      if (listener.watchesCallsOf?.(method) ?? true) listener.leave?.(method, result, thread);
  }

  watchesInstructionsOf(method: JMethod): boolean {
    return this.listeners.some((listener) => listener.watchesInstructionsOf?.(method));
  }

  execute(step: Step, registers: JValue[], thread: JThread): void {
    for (const listener of this.listeners) listener.execute?.(step, registers, thread);
  }

  access(access: Access, thread: JThread): void {
    const { dependence, runner } = this;
    const { kind, field, target, slot } = access;
    if (runner.isSilent) {
      // Whether a thread is alive is how `join` learns of its end.
      if (field?.name !== "eetop" || runner.platformInitialisers > 0) return;
      if (kind === "read") dependence.follow(target, slot, thread);
      else dependence.write(target, slot, "end", thread);
    } else {
      if (isHidden(access)) return;
      const isWrite =
        kind === "write" || (kind === "update" && access.value !== undefined && access.value !== currentValue(access));
      const isProved = field !== undefined && this.options.isProved(field);
      if (!isProved) dependence.access(access, isWrite, keyOfAccess(access), thread);
      runner.quietOperations++;
      if (isWrite && field?.name === "state" && isOfLock(access))
        runner.noteLock((access.value as number) > (currentValue(access) as number));
      if (isWrite && !isOfLock(access)) this.progress();
      else if (runner.mayBeInLoop && !isProved) runner.noteRead(dependence.cellAt(target, slot));
      if (isProved) return void this.operations++;
    }
    this.operations++;
    for (const listener of this.listeners) listener.access?.(access, thread);
  }

  synchronise(event: Synchronisation, thread: JThread): void {
    const isPassedOn = this.track(event, thread);
    this.onEvent(event, thread);
    if (!isPassedOn) return;
    this.operations++;
    for (const listener of this.listeners) listener.synchronise?.(event, thread);
  }

  private progress(): void {
    this.changes++;
    this.runner.noteProgress();
  }

  /** Whether the event is the program's. */
  private track(event: Synchronisation, thread: JThread): boolean {
    const { dependence, runner, vm } = this;
    switch (event.kind) {
      case "initialise":
      case "initialised": {
        const isOwn = isOwnClass(event.type);
        runner[isOwn ? "ownInitialisers" : "platformInitialisers"] += event.kind === "initialise" ? 1 : -1;
        return isOwn;
      }
      case "acquire":
        if (!isPlumbingLock(event.site)) break;
        if (event.target.header?.peer !== undefined && !runner.isSilent) {
          dependence.acquire(
            event.target,
            "end",
            thread,
            runner.mayTimeOut && event.site?.instruction?.op === "invoke",
          );
        }
        runner.plumbingLocks = [...runner.plumbingLocks, event.target];
        return false;
      case "release":
        if (!runner.plumbingLocks.includes(event.target)) break;
        runner.plumbingLocks = runner.plumbingLocks.filter((lock) => lock !== event.target);
        return false;
      case "wait":
      case "park":
        this.noteWait(event.kind, event.deadline, thread);
        break;
      case "sleep":
        [runner.mayTimeOut, runner.mayWakeSpuriously] = [true, false];
        break;
      case "start":
        dependence.fork(thread, event.thread);
        runner.hasLeftBlock = true;
        vm.journal.touch(this.runnerOf(event.thread)).isBackground =
          runner.platformInitialisers > 0 && event.thread.isDaemon;
        this.progress();
        return true;
      case "end":
        this.progress();
        return true;
      default:
    }
    if (runner.isSilent) return false;
    this.order(event, thread);
    return true;
  }

  private order(event: Synchronisation, thread: JThread): void {
    const { dependence, runner } = this;
    const { kind } = event;
    const signal = (other: JThread): Key => (dependence.write(other.object, SIGNAL, kind, thread), kind);
    switch (event.kind) {
      case "acquire":
        runner.noteLock(true);
        dependence.acquire(event.target, event.site ?? kind, thread, true);
        return runner.mayBeInLoop ? runner.noteRead(dependence.cellAt(event.target, MONITOR)) : undefined;
      case "release":
        runner.noteLock(false);
        return dependence.release(event.target, thread);
      case "notify":
      case "notify-all":
        this.progress();
        event.target.header?.waiters.forEach(signal);
        return dependence.write(event.target, WAIT_SET, kind, thread);
      case "wait":
      case "sleep":
        return void signal(thread);
      case "interrupt":
      case "unpark": {
        const { blocker, object } = event.thread;
        if (kind === "interrupt" && blocker?.kind === "wait") dependence.write(blocker.target, WAIT_SET, kind, thread);
        this.progress();
        signal(event.thread);
        return void this.vm.journal.touch(dependence.cellAt(object, SIGNAL)).count++;
      }
      case "unparked": {
        const cell = dependence.cellAt(thread.object, SIGNAL);
        // It could not have got here before the one signal that woke it.
        if (cell.count === 1 && !runner.mayTimeOut && !runner.mayWakeSpuriously)
          dependence.follow(thread.object, SIGNAL, thread);
        signal(thread);
        return void (cell.count = 0);
      }
      case "inspect":
        return runner.noteProgress();
      default:
    }
  }

  /** Code that waits by itself must expect any timeout, and a wake-up for no reason. The JDK's loops hide the latter. */
  private noteWait(kind: "wait" | "park", deadline: bigint | undefined, thread: JThread): void {
    const { runner, vm } = this;
    const callee = thread.lastOwnCall?.method;
    const isDirect =
      kind === "wait"
        ? thread.lastCall === thread.lastOwnCall
        : callee?.owner.name === "java/util/concurrent/locks/LockSupport";
    runner.mayWakeSpuriously = isDirect && callee !== undefined && callee.name.startsWith(kind);
    runner.mayTimeOut =
      deadline !== undefined &&
      ((runner.mayWakeSpuriously && kind === "wait") || deadline - vm.clock.now < this.options.patienceNanos);
  }
}

/** A native that the JDK's plumbing has called on its own state. */
function isHidden({ site, field }: Access): boolean {
  return (
    site === undefined && (field === undefined || !(isOwnClass(field.owner) || field.owner.name === "java/lang/Thread"))
  );
}

/** The calls of `Unsafe` are few and serve all fields alike. */
function keyOfAccess({ site, field }: Access): Key {
  return (site?.field === undefined ? (field ?? site) : site) as Key;
}

function currentValue({ target, field, slot }: Access): JValue {
  return field === undefined ? (target as JArray).elements[slot] : target[field.key];
}

/** Taking and releasing a lock changes its state and its owner, and leaves them as they were. */
function isOfLock({ field, target }: Access): boolean {
  if (field?.name !== "state" && field?.name !== "exclusiveOwnerThread") return false;
  return target.type.name.startsWith("java/util/concurrent/locks/Reentrant");
}
