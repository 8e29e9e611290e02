import type { JField, JMethod } from "../../vm/classes/runtime-class.js";
import type { Access, Listener, Synchronisation } from "../../vm/events.js";
import { Shadows } from "../../vm/heap/shadows.js";
import { isObject, type JObject, type JValue, type Stamped } from "../../vm/heap/values.js";
import type { JThread } from "../../vm/threads/thread.js";
import type { Vm } from "../../vm/vm.js";
import type { Detector } from "../detector.js";
import { Blame, type Call, type Side } from "./blame.js";
import { isBefore, type Moment, type Past } from "./clocks.js";
import { Constructions, freezes } from "./final-fields.js";
import { Ordering } from "./ordering.js";
import { observationOf, type Race, RACE_RULE, raceOf } from "./races.js";
import { Realm, realmOf, realmOfAccess } from "./realms.js";

const STAMPED_LOCK = "java/util/concurrent/locks/StampedLock";
const NO_MARKS: readonly Mark[] = [];

interface Mark extends Moment {
  readonly side: Side;
  readonly actor: JThread;
}

interface Variable extends Stamped {
  write: Mark | undefined;
  /** Those since the write, at most one for each thread. */
  reads: readonly Mark[];
}

/** Reports the first race on each field, array or collection. */
export const happensBefore: Detector = racesWith();

/**
 * The same detector, which also tells `onRace` of every race in every run. Of a thread's accesses to one variable, only
 * its last read and the last write can be a race's earlier side.
 */
export function racesWith(onRace?: (race: Race) => void): Detector {
  return (context) => {
    const { vm } = context;
    const isWanted = (subject: string): boolean => onRace !== undefined || context.isNew(RACE_RULE, subject);
    return new RaceDetector(vm, isWanted, (race) => {
      onRace?.(race);
      if (context.isNew(RACE_RULE, race.subject)) context.report(observationOf(race));
    });
  };
}

/** Finds conflicting accesses that happens-before does not order (JLS 17.4.5), with FastTrack's epochs. */
class RaceDetector implements Listener {
  private readonly ordering: Ordering;
  private readonly blame: Blame;
  private readonly constructions: Constructions;
  private readonly variables: Shadows<Variable>;
  /** For an object, what a read of one of its final fields is ordered after. */
  private readonly frozen: Shadows<Stamped & { past: Past | undefined }>;
  /** By thread, whether it holds the stamp of an optimistic read, under which reads race by design. */
  private readonly optimists: (Stamped & { isOptimistic: boolean })[] = [];
  /** The last two calls that were found to race. All their other conflicts are the same race. */
  private readonly blamed: Stamped & { calls: readonly (Call | undefined)[] } = { epoch: 0, calls: [] };
  private readonly watched = new Map<JMethod, boolean>();
  private readonly subjects = new Map<JField, string>();

  constructor(
    private readonly vm: Vm,
    private readonly isWanted: (subject: string) => boolean,
    private readonly onRace: (race: Race) => void,
  ) {
    this.ordering = new Ordering(vm);
    this.blame = new Blame(vm);
    this.constructions = new Constructions(vm.journal);
    this.variables = new Shadows(vm, () => ({ epoch: 0, write: undefined, reads: NO_MARKS }));
    this.frozen = new Shadows(vm, () => ({ epoch: 0, past: undefined }));
  }

  watchesCallsOf(method: JMethod): boolean {
    let isWatched = this.watched.get(method);
    if (isWatched === undefined) {
      isWatched =
        this.blame.watchesCallsOf(method) ||
        this.ordering.watchesCallsOf(method) ||
        (realmOf(method.owner) === Realm.Own && freezes(method));
      this.watched.set(method, isWatched);
    }
    return isWatched;
  }

  enter(method: JMethod, args: readonly JValue[], thread: JThread): void {
    if (this.blame.watchesCallsOf(method)) this.blame.enter(method, args, thread);
    else if (method.name === "<init>") this.constructions.enter(method, args, thread);
  }

  leave(method: JMethod, _: JValue, thread: JThread): void {
    if (this.blame.watchesCallsOf(method)) return this.blame.leave(method, thread);
    this.ordering.leave(method, thread);
    const object = this.constructions.leave(method, thread);
    if (object !== undefined) this.freeze(object, thread);
  }

  synchronise(event: Synchronisation, thread: JThread): void {
    this.ordering.synchronise(event, thread);
  }

  access(access: Access, thread: JThread): void {
    const { target, slot, count, field } = access;
    const realm = realmOfAccess(access);
    if (realm === Realm.Own) this.blame.noteHolder(access);
    else if (realm === Realm.Concurrent && field?.owner.name === STAMPED_LOCK) this.noteStamp(access, thread);
    if (this.ordering.orders(access, realm, thread)) return;
    if (field?.isFinal) return realm === Realm.Concurrent ? undefined : this.accessFinal(access, thread);
    const side = this.blame.sideOf(access, realm, thread);
    if (side === undefined || (!side.isWrite && this.optimists.at(thread.id)?.isOptimistic)) return;
    const clock = this.ordering.clocks.of(thread);
    const mark: Mark = { thread: thread.id, time: clock.time, side, actor: thread };
    let rival: Mark | undefined;
    for (let index = slot; index < slot + count; index++) {
      const variable = this.variables.at(target, index);
      const { write, reads } = variable;
      if (write !== undefined && write !== rival && !isBefore(write, clock)) this.race(access, (rival = write), mark);
      if (!side.isWrite) {
        this.noteRead(variable, mark);
        continue;
      }
      for (const read of reads) if (read !== rival && !isBefore(read, clock)) this.race(access, (rival = read), mark);
      this.vm.journal.touch(variable).write = mark;
      variable.reads = NO_MARKS;
    }
  }

  private noteRead(variable: Variable, mark: Mark): void {
    const { reads } = variable;
    let index = 0;
    while (index < reads.length && reads[index].thread !== mark.thread) index++;
    if (index < reads.length && reads[index].time === mark.time && reads[index].side.site === mark.side.site) return;
    const changed = reads.slice();
    changed[index] = mark;
    this.vm.journal.touch(variable).reads = changed;
  }

  /** What is reached through a final field is seen as it was at the freeze. Only a race makes that a new edge. */
  private accessFinal({ kind, target, value }: Access, thread: JThread): void {
    if (!isObject(value)) return;
    const { clocks } = this.ordering;
    if (kind === "read") clocks.acquire(clocks.of(thread), this.frozen.at(target, -1).past);
    else this.freeze(target, thread);
  }

  private freeze(object: JObject, thread: JThread): void {
    const { clocks } = this.ordering;
    this.vm.journal.touch(this.frozen.at(object, -1)).past = clocks.release(clocks.of(thread));
  }

  /** A stamp may be validated many times, so the read lasts until the thread takes the lock. */
  private noteStamp({ kind, site }: Access, { id }: JThread): void {
    const isOptimistic = /^try(?:ConvertTo)?OptimisticRead$/.test(site?.code.method.name ?? "");
    if (isOptimistic || kind === "update")
      this.vm.journal.touch((this.optimists[id] ??= { epoch: 0, isOptimistic: false })).isOptimistic = isOptimistic;
  }

  private race({ target, field }: Access, earlier: Mark, later: Mark): void {
    const known = field && this.subjects.get(field);
    if (known !== undefined && !this.isWanted(known)) return;
    const calls = [earlier.side.call, later.side.call];
    if (calls.every((call) => call !== undefined && this.blamed.calls.includes(call))) return;
    const culprit = this.blame.culpritOf(target, field, [earlier.side, later.side]);
    if (culprit === undefined) return;
    if (field !== undefined && culprit.kind === "field") this.subjects.set(field, culprit.subject);
    if (culprit.places.every(({ callee }) => callee !== undefined)) this.vm.journal.touch(this.blamed).calls = calls;
    if (!this.isWanted(culprit.subject)) return;
    const actors = [earlier, later].map(({ actor, side }) => ({
      thread: this.vm.threads.nameOf(actor),
      isWrite: side.isWrite,
    }));
    this.onRace(raceOf(culprit, actors));
  }
}
