import { isOwnClass } from "../../explore/scope.js";
import type { JMethod } from "../../vm/classes/runtime-class.js";
import type { Step } from "../../vm/engine/step.js";
import type { Access, Listener, Synchronisation } from "../../vm/events.js";
import { Shadows } from "../../vm/heap/shadows.js";
import type { JArray, JValue, Stamped } from "../../vm/heap/values.js";
import type { JThread } from "../../vm/threads/thread.js";
import type { Vm } from "../../vm/vm.js";
import { Flag, type Flags } from "./flags.js";

/** Of a bulk access, so many elements count. */
const MAX_ELEMENTS = 16;
const LOCKS = "java/util/concurrent/locks/";
/** The JDK documents its concurrent iterators, sums and bulk operations as weakly consistent. */
const WEAKLY_CONSISTENT =
  /^java\/util\/concurrent\/(?:.*(?:Itr|Iter|[iI]terator|Traverser)\.|(?:Concurrent|atomic\/)[^.]*\.(?:sum\w*|size|forEach\w*|toArray\w*|containsValue|getAdderCount)$)/;

/** These claim only that steps belong together. They do not if a client's task runs between them, and may look. */
const CLAIMS_ONE_STEP = ["high-level-race", "non-atomic-method"];

/** An activation of a method that has flagged lines. */
interface Activation {
  readonly caller: Activation | undefined;
  /** The highest of its current line and those of its callers. */
  readonly flag: Flag;
}

/** One thread's way through the flagged code, during one call of the driver. */
interface Passage extends Stamped {
  activation: Activation | undefined;
  /** How many weakly consistent methods it is inside. */
  weakCalls: number;
  call: number;
  /** The time of its first flagged step. */
  openedAt: number;
  /** Another thread has since used what a flagged step had used, and one of the two wrote. */
  isOvertaken: boolean;
  /** And a flagged step has then used what another thread had used in the meantime. */
  isCrossed: boolean;
  involvesSite: boolean;
}

interface Use {
  readonly thread: number;
  readonly call: number | undefined;
  readonly isWrite: boolean;
  readonly time: number;
  readonly flag: Flag;
}

/** What the current run has shown. */
export interface Sightings extends Stamped {
  time: number;
  /** The threads that have run the site. */
  visitors: readonly JThread[];
  /** Another thread came between two flagged steps, such that they cannot be taken for one. */
  isInterleaved: boolean;
  hasStaleRead: boolean;
  hasFlaggedStaleRead: boolean;
  /** A call has read an older value than an earlier call of its thread. The memory model allows that of any race. */
  hasReadBackwards: boolean;
  hasFlaggedWait: boolean;
}

/**
 * Watches the flagged lines, with all that they call. A window is interleaved if conflicts lead out of it into another
 * thread and back in: then no serial order has the same conflicts (Flanagan, Freund and Yi, "Velodrome", PLDI 2008).
 */
export class Window implements Listener {
  readonly seen: Sightings = {
    epoch: 0,
    time: 0,
    visitors: [],
    isInterleaved: false,
    hasStaleRead: false,
    hasFlaggedStaleRead: false,
    hasReadBackwards: false,
    hasFlaggedWait: false,
  };
  private readonly passages: Passage[] = [];
  /** By variable, each thread's last read and last write, flagged and not; the newest first. */
  private readonly uses: Shadows<Stamped & { all: readonly Use[] }>;
  private readonly weak = new Map<JMethod, boolean>();

  constructor(
    private readonly vm: Vm,
    private readonly flags: Flags,
    /** Numbers the driver's calls. In any other thread, a window ends with the outermost flagged method. */
    private readonly callOf: (thread: JThread) => number | undefined,
  ) {
    this.uses = new Shadows(vm, () => ({ epoch: 0, all: [] }));
  }

  /** Whether stopping the thread now would leave it inside the window. */
  isOpen(thread: JThread): boolean {
    return this.passageOf(thread).openedAt < Infinity || this.flagOf(thread) !== Flag.None;
  }

  flagOf(thread: JThread): Flag {
    return this.passages.at(thread.id)?.activation?.flag ?? Flag.None;
  }

  watchesCallsOf(method: JMethod): boolean {
    return this.watchesInstructionsOf(method) || this.isWeak(method);
  }

  watchesInstructionsOf(method: JMethod): boolean {
    return this.flags.ofMethod(method) !== Flag.None;
  }

  enter(method: JMethod, _args: readonly JValue[], thread: JThread): void {
    const passage = this.passageOf(thread);
    if (this.isWeak(method)) passage.weakCalls++;
    else passage.activation = { caller: passage.activation, flag: this.flagOf(thread) };
  }

  leave(method: JMethod, _result: JValue, thread: JThread): void {
    const passage = this.passageOf(thread);
    if (this.isWeak(method)) return void passage.weakCalls--;
    passage.activation = passage.activation?.caller;
    if (passage.activation === undefined && this.callOf(thread) === undefined) close(passage);
  }

  execute(step: Step, _registers: JValue[], thread: JThread): void {
    const { flags, seen } = this;
    const passage = this.passageOf(thread);
    const caller = passage.activation?.caller;
    const line = flags.ofStep(step);
    const isWhole = flags.hazard === "method" && flags.ofMethod(step.code.method) === Flag.Site;
    const flag: Flag = Math.max(line, caller?.flag ?? Flag.None, isWhole ? Flag.Related : Flag.None);
    if (passage.activation?.flag !== flag) passage.activation = { caller, flag };
    if (CLAIMS_ONE_STEP.includes(flags.claim.rule) && runsTask(step)) close(passage);
    if (line !== Flag.Site) return;
    if (!seen.visitors.includes(thread)) this.vm.journal.touch(seen).visitors = [...seen.visitors, thread];
    passage.involvesSite = true;
    this.review(passage);
  }

  synchronise({ kind }: Synchronisation, thread: JThread): void {
    if (this.flagOf(thread) === Flag.None) return;
    const [passage, seen] = [this.passageOf(thread), this.vm.journal.touch(this.seen)];
    if (kind === "acquire") passage.openedAt = Math.min(passage.openedAt, ++seen.time);
    seen.hasFlaggedWait ||= kind === "wait" || kind === "park";
  }

  access(access: Access, thread: JThread): void {
    const { kind, target, slot, count, field, value } = access;
    if (field?.isFinal || field?.owner.name.startsWith(LOCKS)) return;
    const seen = this.vm.journal.touch(this.seen);
    const flag = this.flagOfAccess(access, thread);
    const call = this.callOf(thread);
    if (isStale(access)) {
      const { all } = this.uses.at(target, slot);
      const written = all.find((each) => each.isWrite)?.time ?? 0;
      seen.hasReadBackwards ||= all.some(
        (each) => each.thread === thread.id && each.call !== call && each.time > written,
      );
      seen.hasStaleRead = true;
      seen.hasFlaggedStaleRead ||= flag !== Flag.None;
    }
    const isWrite = kind === "write" || (kind === "update" && value !== undefined);
    const use: Use = { thread: thread.id, call, isWrite, time: ++seen.time, flag };
    const passage = flag === Flag.None ? undefined : this.passageOf(thread);
    if (passage !== undefined) passage.openedAt = Math.min(passage.openedAt, use.time);
    for (let index = slot; index < slot + Math.min(count, MAX_ELEMENTS); index++) {
      const uses = this.vm.journal.touch(this.uses.at(target, index));
      const kept = [use];
      for (const earlier of uses.all) {
        const isOwn = earlier.thread === use.thread;
        if (!isOwn && (isWrite || earlier.isWrite)) this.conflict(earlier, use, passage);
        if (!isOwn || earlier.isWrite !== isWrite || earlier.flag !== flag) kept.push(earlier);
      }
      uses.all = kept;
    }
  }

  /** `passage` is that of the later use, if that is flagged. */
  private conflict(earlier: Use, later: Use, passage: Passage | undefined): void {
    const { hazard } = this.flags;
    // In a race the site may be a single access, which falls into the other side's window.
    const isSymmetric = hazard === "race" || hazard === "leak" || hazard === "publication";
    const other = this.passages.at(earlier.thread);
    if (other !== undefined && earlier.flag !== Flag.None && earlier.time >= other.openedAt) {
      this.vm.journal.touch(other).isOvertaken = true;
      other.involvesSite ||= isSymmetric && later.flag === Flag.Site;
    }
    if (passage === undefined || !passage.isOvertaken || earlier.time < passage.openedAt) return;
    passage.isCrossed = true;
    passage.involvesSite ||= hazard === "leak" || (isSymmetric && earlier.flag === Flag.Site);
    this.review(passage);
  }

  private review({ isCrossed, involvesSite }: Passage): void {
    if (isCrossed && involvesSite) this.vm.journal.touch(this.seen).isInterleaved = true;
  }

  private flagOfAccess({ field, site }: Access, thread: JThread): Flag {
    const flag = this.flagOf(thread);
    if (flag !== Flag.None)
      return this.passages[thread.id].weakCalls > 0 && !(site && isOwnClass(site.code.method.owner)) ? Flag.None : flag;
    const isInCall = this.callOf(thread) !== undefined || this.passages.at(thread.id)?.activation !== undefined;
    return field !== undefined && isInCall && this.flags.isSubject(field) ? Flag.Related : Flag.None;
  }

  private isWeak(method: JMethod): boolean {
    if (!method.owner.name.startsWith("java/util/concurrent/")) return false;
    let is = this.weak.get(method);
    if (is === undefined) this.weak.set(method, (is = WEAKLY_CONSISTENT.test(`${method.owner.name}.${method.name}`)));
    return is;
  }

  /** It may be changed. */
  private passageOf(thread: JThread): Passage {
    const passage = this.vm.journal.touch(
      (this.passages[thread.id] ??= { epoch: 0, activation: undefined, weakCalls: 0, call: 0, ...CLOSED }),
    );
    const call = this.callOf(thread) ?? 0;
    if (call !== passage.call) close(passage).call = call;
    return passage;
  }
}

const CLOSED = { openedAt: Infinity, isOvertaken: false, isCrossed: false, involvesSite: false };

function close(passage: Passage): Passage {
  return Object.assign(passage, CLOSED);
}

/** A call without a result on an interface that the method was given. */
function runsTask({ instruction, code }: Step): boolean {
  if (instruction?.op !== "invoke" || instruction.operand.dispatch !== "interface") return false;
  const [receiver] = instruction.args;
  const isGiven = receiver < code.body.parameterCount && (receiver > 0 || code.method.isStatic);
  return isGiven && instruction.operand.method.descriptor.endsWith("V");
}

function isStale({ kind, site, field, target, slot, value }: Access): boolean {
  if (kind !== "read" || site === undefined || site.instruction?.op === "invoke") return false;
  return !Object.is(value, field === undefined ? (target as JArray).elements[slot] : target[field.key]);
}
