import type { JMethod } from "../../vm/classes/runtime-class.js";
import type { Step } from "../../vm/engine/step.js";
import type { Access, Listener, Synchronisation } from "../../vm/events.js";
import type { JValue, Stamped } from "../../vm/heap/values.js";
import type { JThread } from "../../vm/threads/thread.js";
import type { Vm } from "../../vm/vm.js";
import type { DetectorContext, DetectorListener } from "../detector.js";
import { Blame, type Side } from "../detectors/blame.js";
import { Ordering } from "../detectors/ordering.js";
import { Realm, realmOfAccess } from "../detectors/realms.js";
import { isWatched } from "../scope.js";
import { HandOvers } from "./hand-overs.js";
import type { Use } from "./history.js";
import { type Hold, Holds } from "./holds.js";
import { lockCallOf } from "./lock-calls.js";
import type { Moment } from "./moments.js";
import { recordsOf } from "./records.js";

/** Of a copy in bulk, only so many elements are looked at. */
const MAX_ELEMENTS = 64;
const ATOMICS = "java/util/concurrent/atomic/";

export interface VariableUse extends Use {
  readonly access: Access;
  readonly side: Side;
  /** It is not volatile, and no atomic update. */
  readonly isPlain: boolean;
}

/**
 * What the detectors that predict have in common: the program's lock events and accesses, each with its moment. The
 * order of moments is happens-before without the edges of the program's own locks, which another schedule may reverse.
 */
export abstract class Predictor implements DetectorListener {
  protected readonly vm: Vm;
  protected readonly blame: Blame;
  private readonly ordering: Ordering;
  private readonly holds: Holds;
  private readonly handOvers: HandOvers | undefined;
  private readonly guardsOf = recordsOf<JThread, Stamped & { holds: readonly Hold[] }>(() => ({ epoch: 0, holds: [] }));
  private isInPrelude = false;

  readonly prelude: Listener = {
    watchesCallsOf: (method) => lockCallOf(method) !== undefined,
    // Only watched code says where it calls from.
    watchesAccessesIn: isWatched,
    access: () => undefined,
    enter: (method, args, thread) => this.inPrelude(() => this.holds.enter(method, args, thread)),
    leave: (method, result, thread) => this.inPrelude(() => this.holds.leave(method, result, thread)),
    synchronise: (event, thread) => this.inPrelude(() => this.holds.synchronise(event, thread)),
  };

  constructor(
    protected readonly context: DetectorContext,
    { followsHandOvers = false } = {},
  ) {
    const vm = (this.vm = context.vm);
    this.blame = new Blame(vm);
    this.ordering = new Ordering(vm);
    this.handOvers = followsHandOvers ? new HandOvers(vm, this.ordering.clocks) : undefined;
    this.holds = new Holds(vm, {
      acquire: (hold, thread) => this.acquire(hold, thread),
      release: (hold, thread, site, isWait) => this.release(hold, thread, site, isWait),
      signal: (lock, thread) => {
        if (this.holdsOf(thread).some((hold) => hold.lock === lock)) this.handOvers?.signal(lock, thread);
      },
    });
  }

  /** The hold is not among the moment's. One that began before the first thread was started has only a release. */
  protected onAcquire?(hold: Hold, moment: Moment): void;
  protected onRelease?(hold: Hold, moment: Moment, isWait: boolean): void;
  /** For each variable of the program's that an access is to, unless it is final. */
  protected onAccess?(use: VariableUse, slot: number): void;

  watchesCallsOf(method: JMethod): boolean {
    return (
      lockCallOf(method) !== undefined || this.blame.watchesCallsOf(method) || this.ordering.watchesCallsOf(method)
    );
  }

  enter(method: JMethod, args: readonly JValue[], thread: JThread): void {
    if (this.blame.watchesCallsOf(method)) this.blame.enter(method, args, thread);
    else this.holds.enter(method, args, thread);
  }

  leave(method: JMethod, result: JValue, thread: JThread): void {
    if (this.blame.watchesCallsOf(method)) return this.blame.leave(method, thread);
    this.holds.leave(method, result, thread);
    this.ordering.leave(method, thread);
  }

  synchronise(event: Synchronisation, thread: JThread): void {
    if ("target" in event) this.holds.synchronise(event, thread);
    else this.ordering.synchronise(event, thread);
  }

  access(access: Access, thread: JThread): void {
    if (this.holds.isInLockCall(thread)) return;
    const realm = realmOfAccess(access);
    if (realm === Realm.Own) this.blame.noteHolder(access);
    const side = this.onAccess && (this.blame.sideOf(access, realm, thread) ?? this.threadSafeSideOf(access, thread));
    if (side !== undefined) this.use(access, side, realm, thread);
    this.ordering.orders(access, realm, thread);
  }

  protected holdsOf(thread: JThread): readonly Hold[] {
    return this.guardsOf(thread).holds;
  }

  protected momentAt(site: Step, thread: JThread): Moment {
    const { time, times } = this.ordering.clocks.of(thread);
    return { thread, past: { thread: thread.id, time, times }, site, holds: this.holdsOf(thread) };
  }

  private use(access: Access, side: Side, realm: Realm, thread: JThread): void {
    const { kind, slot, count, field, isVolatile, value } = access;
    const isWrite = kind === "write" || (kind === "update" && value !== undefined);
    const isPlain = kind !== "update" && !isVolatile && !field?.isVolatile && realm !== Realm.Concurrent;
    if (!isWrite && this.holds.isOptimistic(thread)) return;
    const use = { ...this.momentAt(side.site, thread), isWrite, access, side, isPlain };
    for (let index = slot; index < slot + Math.min(count, MAX_ELEMENTS); index++) {
      this.onAccess?.(use, index);
      if (use.holds.length > 0) this.handOvers?.access(access, index, thread);
    }
  }

  /** The state of an atomic or of a synchronized collection cannot race, but two calls on it are two steps. */
  private threadSafeSideOf({ kind, field }: Access, thread: JThread): Side | undefined {
    const site = thread.lastOwnCall;
    if (site === undefined || field === undefined || field.isFinal || field.isStatic) return undefined;
    const hold = this.holdsOf(thread).find(({ lock }) => lock.type.isSubtypeOf(field.owner));
    const isOfCollection =
      hold !== undefined && /^java\/(?:util\/(?!concurrent)|lang\/StringBuffer)/.test(field.owner.name);
    const isOfAtomic = field.owner.name.startsWith(ATOMICS) && site.method?.owner === field.owner;
    return isOfCollection || isOfAtomic
      ? { isWrite: kind !== "read", site, isDirect: false, call: undefined }
      : undefined;
  }

  private inPrelude(action: () => void): void {
    this.isInPrelude = true;
    action();
    this.isInPrelude = false;
  }

  private acquire(hold: Hold, thread: JThread): void {
    const { lock: target, site } = hold;
    if (hold.taker === "internal") return this.ordering.synchronise({ kind: "acquire", target, site }, thread);
    this.handOvers?.acquire(target, thread);
    if (site && !this.isInPrelude) this.onAcquire?.(hold, this.momentAt(site, thread));
    this.vm.journal.touch(this.guardsOf(thread)).holds = [...this.holdsOf(thread), hold];
  }

  private release(hold: Hold, thread: JThread, site: Step | undefined, isWait: boolean): void {
    if (hold.taker === "internal")
      return this.ordering.synchronise({ kind: "release", target: hold.lock, site }, thread);
    this.vm.journal.touch(this.guardsOf(thread)).holds = this.holdsOf(thread).filter((other) => other !== hold);
    if (site && !this.isInPrelude) this.onRelease?.(hold, this.momentAt(site, thread), isWait);
    this.handOvers?.release(thread);
  }
}
