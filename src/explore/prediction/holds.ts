import type { JMethod } from "../../vm/classes/runtime-class.js";
import { Signal } from "../../vm/engine/cpu.js";
import type { Step } from "../../vm/engine/step.js";
import type { Synchronisation } from "../../vm/events.js";
import type { JObject, JValue, Stamped } from "../../vm/heap/values.js";
import type { JThread } from "../../vm/threads/thread.js";
import type { Vm } from "../../vm/vm.js";
import { isOwnClass, isPlumbingLock } from "../scope.js";
import { type LockCall, lockCallOf, type LockMode, synchroniserOf } from "./lock-calls.js";
import { recordsOf } from "./records.js";

/** Their monitors are part of their contracts, and clients take them too. */
const SYNCHRONIZED_CLASSES =
  /^java\/(?:util\/(?:Vector|Stack|Hashtable|Properties|Collections\$Synchronized)|lang\/StringBuffer$)/;

/** One monitor block: from a thread's outermost acquisition of a lock to its release, or to a wait. */
export interface Hold {
  /** The object of a monitor, or the synchroniser of an explicit lock. */
  readonly lock: JObject;
  readonly mode: LockMode;
  /** An `internal` lock is how a class such as a blocking queue works, and is no guard of the program's. */
  readonly taker: "program" | "collection" | "internal";
  /** In the program's own code. */
  readonly site: Step | undefined;
  /** The thread would not have waited for it for ever. */
  readonly isTried: boolean;
}

export interface HoldEvents {
  /** The thread's holds do not have it yet. */
  acquire(hold: Hold, thread: JThread): void;
  /** They no longer have it. */
  release(hold: Hold, thread: JThread, site: Step | undefined, isWait: boolean): void;
  signal(lock: JObject, thread: JThread): void;
}

interface Holder extends Stamped {
  holds: readonly Hold[];
  /** A hold of an explicit lock is here once for each time that it has been entered again. */
  reentries: readonly Hold[];
  /** What it has let go in order to wait. */
  suspended: Hold | undefined;
  /** Its last stamp is that of an optimistic read, under which reads race by design. */
  isOptimistic: boolean;
  /** How many methods of explicit locks it is inside. The outermost was called on `lock`, at `caller`. */
  depth: number;
  lock: JObject | undefined;
  caller: Step | undefined;
}

/** Derives one kind of lock event from monitors and from the calls of java.util.concurrent's locks. */
export class Holds {
  private readonly holderOf = recordsOf<JThread, Holder>(() => ({
    epoch: 0,
    holds: [],
    reentries: [],
    suspended: undefined,
    isOptimistic: false,
    depth: 0,
    lock: undefined,
    caller: undefined,
  }));

  constructor(
    private readonly vm: Vm,
    private readonly events: HoldEvents,
  ) {}

  /** From the outermost. The array never changes. */
  of(thread: JThread): readonly Hold[] {
    return this.holderOf(thread).holds;
  }

  isInLockCall(thread: JThread): boolean {
    return this.holderOf(thread).depth > 0;
  }

  isOptimistic(thread: JThread): boolean {
    return this.holderOf(thread).isOptimistic;
  }

  synchronise(event: Synchronisation, thread: JThread): void {
    if (!("target" in event)) return;
    const { target } = event;
    const held = this.find(thread, target, "monitor");
    if (event.kind === "wait") this.suspend(held, thread);
    else if (event.kind === "release") this.remove(held, thread, event.site);
    else if (event.kind !== "acquire") this.events.signal(target, thread);
    else if (this.holderOf(thread).suspended?.lock === target) this.resume(thread);
    else if (!isPlumbingLock(event.site)) this.take(target, "monitor", false, event.site, thread);
  }

  enter(method: JMethod, [receiver]: readonly JValue[], thread: JThread): void {
    const call = lockCallOf(method);
    if (call === undefined) return;
    const holder = this.vm.journal.touch(this.holderOf(thread));
    if (holder.depth++ > 0) return;
    const lock = (holder.lock = synchroniserOf(receiver as JObject));
    holder.caller = thread.lastCall;
    if (call.does === "release") this.letGo(lock, call.mode, thread);
    else if (call.does === "await") this.suspend(this.find(thread, lock, "exclusive"), thread);
    else if (call.does === "signal") this.events.signal(lock, thread);
  }

  leave(method: JMethod, result: JValue, thread: JThread): void {
    const call = lockCallOf(method);
    if (call === undefined) return;
    const holder = this.vm.journal.touch(this.holderOf(thread));
    if (--holder.depth > 0) return;
    // A condition gives the lock back even when it throws.
    if (call.does === "await") this.resume(thread);
    else if (this.vm.cpu.signal !== Signal.Thrown) this.returned(call, result, holder, thread);
  }

  private returned({ does, mode }: LockCall, result: JValue, holder: Holder, thread: JThread): void {
    const lock = holder.lock as JObject;
    const hasSucceeded = does === "acquire" || ((does === "try" || does === "convert") && Boolean(result));
    if (hasSucceeded || does === "observe") holder.isOptimistic = mode === undefined;
    if (!hasSucceeded) return;
    if (does === "convert") {
      if (mode !== undefined && this.find(thread, lock, mode) !== undefined) return;
      this.letGo(lock, undefined, thread);
    }
    if (mode === undefined) return;
    const held = this.find(thread, lock, mode);
    if (held === undefined) this.take(lock, mode, does !== "acquire", holder.caller, thread);
    else holder.reentries = [...holder.reentries, held];
  }

  private find(thread: JThread, lock: JObject, mode: LockMode): Hold | undefined {
    return this.of(thread).find((hold) => hold.lock === lock && hold.mode === mode);
  }

  private take(lock: JObject, mode: LockMode, isTried: boolean, site: Step | undefined, thread: JThread): void {
    const owner = site?.code.method.owner;
    const taker =
      owner && isOwnClass(owner) ? "program" : SYNCHRONIZED_CLASSES.test(owner?.name ?? "") ? "collection" : "internal";
    this.add({ lock, mode, taker, isTried, site: ownSiteOf(site, thread) }, thread);
  }

  private add(hold: Hold, thread: JThread): void {
    this.events.acquire(hold, thread);
    this.vm.journal.touch(this.holderOf(thread)).holds = [...this.of(thread), hold];
  }

  private letGo(lock: JObject, mode: LockMode | undefined, thread: JThread): void {
    const holder = this.holderOf(thread);
    const held = this.find(thread, lock, mode ?? "exclusive") ?? this.find(thread, lock, mode ?? "read");
    const reentry = held === undefined ? -1 : holder.reentries.indexOf(held);
    if (reentry < 0) this.remove(held, thread, holder.caller);
    else holder.reentries = holder.reentries.toSpliced(reentry, 1);
  }

  private remove(hold: Hold | undefined, thread: JThread, site: Step | undefined): void {
    if (hold === undefined) return;
    const holder = this.vm.journal.touch(this.holderOf(thread));
    holder.holds = holder.holds.filter((other) => other !== hold);
    this.events.release(hold, thread, ownSiteOf(site, thread), holder.suspended === hold);
  }

  private suspend(hold: Hold | undefined, thread: JThread): void {
    this.vm.journal.touch(this.holderOf(thread)).suspended = hold;
    this.remove(hold, thread, undefined);
  }

  private resume(thread: JThread): void {
    const holder = this.vm.journal.touch(this.holderOf(thread));
    const { suspended } = holder;
    if (suspended === undefined) return;
    const hold = { ...suspended, isTried: false };
    holder.suspended = undefined;
    holder.reentries = holder.reentries.map((other) => (other === suspended ? hold : other));
    this.add(hold, thread);
  }
}

export function isSameLock(a: Hold, b: Hold): boolean {
  return a.lock === b.lock && (a.mode === "monitor") === (b.mode === "monitor");
}

/** Two threads cannot have these at once. */
export function excludes(a: Hold, b: Hold): boolean {
  return isSameLock(a, b) && (a.mode !== "read" || b.mode !== "read");
}

export function haveGate(first: readonly Hold[], second: readonly Hold[]): boolean {
  return first.some((a) => second.some((b) => excludes(a, b)));
}

/** The step itself if the program's source has it, or else the call that led from there to the step. */
function ownSiteOf(site: Step | undefined, thread: JThread): Step | undefined {
  const method = site?.code.method;
  return method && method.synthetic === undefined && isOwnClass(method.owner) ? site : thread.lastOwnCall;
}
