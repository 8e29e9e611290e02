import type { Access } from "../../analysis/accesses.js";
import type { Analysis } from "../../analysis/analysis.js";
import { alongChain, type Context, startOf } from "../../analysis/contexts.js";
import type { Call } from "../../analysis/entrances.js";
import type { Guard } from "../../analysis/guard.js";
import type { Lock } from "../../analysis/lock.js";
import { lasting, memo } from "../../program/memo.js";
import { isSingleThreaded, type Occurrence } from "../../analysis/occurrences.js";
import type { Field, JavaClass, Method } from "../../program/declarations.js";
import { groupBy } from "../../program/group-by.js";
import { OBJECT } from "../../program/hierarchy.js";
import { isPerInstance } from "../../inference/candidates.js";
import { clientsHold } from "./clients.js";
import { type Discipline, type FieldDiscipline, isPoorGuard, placesOf } from "../../inference/discipline.js";
import type { Damage } from "./damage.js";
import { Gravity } from "./gravity.js";
import { Harm } from "./harm.js";
import { Practice } from "./practice.js";

/** An access that misses its field's guard, and one that can run at the same time. */
export interface Race {
  readonly unguarded: Occurrence;
  readonly rival: Occurrence;
  /** Known only of the races that `graveOn` gives. */
  readonly damage?: Damage;
}

/** Of the accesses that miss an inferred guard, finds those that a second thread can really meet. */
export class Races {
  readonly gravity: Gravity;
  readonly practice: Practice;
  private readonly harm: Harm;

  constructor(
    private readonly analysis: Analysis,
    private readonly discipline: Discipline,
  ) {
    this.harm = new Harm(analysis, discipline);
    this.practice = new Practice(analysis);
    this.gravity = new Gravity(analysis, discipline, this.practice);
  }

  /** The fields near locks that no annotation speaks for, and that change once they are shared. */
  get fields(): readonly FieldDiscipline[] {
    return this.inferred();
  }

  private readonly inferred = memo<void, readonly FieldDiscipline[]>(() =>
    this.discipline
      .fieldsNearLocks()
      .filter((field) => this.analysis.declared.on(field).length === 0 && !this.isDisclaimed(field.owner))
      .map(this.discipline.of)
      .filter(({ occurrences }) => occurrences.length > 0),
  );

  /** At most one race for each access. */
  readonly on = memo((field: Field): readonly Race[] => {
    const inferred = this.discipline.of(field);
    const { guard, deliberate, missing } = inferred;
    if (guard === undefined || deliberate.length === 0 || missing.length === 0) return [];
    // Which owner's lock an object needs is for the ghost parameters to say.
    if (this.discipline.ghosts.has(field) || (guard.locks[0].path.root.kind === "foreign" && !field.isStatic))
      return [];
    const lockers = new Set(deliberate.map((each) => this.lockerOf(each).owner));
    const missed = new Set(missing.map(({ access }) => access));
    // A write makes the better other side, and one that always holds the lock the clearer story.
    const rank = (each: Occurrence): number =>
      4 * Number(this.discipline.protects(guard, each) && each.access.isWrite) + 2 * Number(!missed.has(each.access));
    const ranked = deliberate
      .map((each) => ({ each, rank: rank(each) }))
      .sort((a, b) => b.rank - a.rank)
      .map(({ each }) => each);
    const rivals = groupBy(ranked, (each) => this.discipline.kindOf(each)).map(([first]) => first);
    const isObliged = this.obligationOf(inferred, lockers);
    const guardsSequence = memo<void, boolean>(() => this.guardsSequence(inferred));
    const races = new Map<unknown, Race>();
    for (const unguarded of missing) {
      if (races.has(unguarded.access) || !this.isReachable(unguarded, lockers)) continue;
      if (field.isVolatile && unguarded.access.part === "field" && !(this.isPartOfMore(unguarded) && guardsSequence()))
        continue;
      const rival = rivals.find((other) => this.discipline.canRace(unguarded, other));
      if (rival && isObliged(unguarded)) races.set(unguarded.access, { unguarded, rival });
    }
    return [...races.values()];
  });

  /** The races of a field whose guard is no accident, less those that do no harm. */
  readonly harmfulOn = lasting((inferred: FieldDiscipline): readonly Race[] => {
    const races = this.on(inferred.field);
    return races.length === 0
      ? races
      : this.harm.of(inferred, races, new Set(inferred.deliberate.map((each) => this.lockerOf(each))));
  });

  /** Those that `recommended` reports, the worst first. */
  readonly graveOn = lasting((inferred: FieldDiscipline): readonly Race[] => {
    const all = this.on(inferred.field);
    if (all.length === 0) return all;
    // Where the guard is plain, a test that a second read undoes is wrong whatever the habits of the class.
    const cleared = (this.isDisputed(inferred) ? [] : this.gravity.clearedAmong(all, inferred)).filter(
      (race) => !this.harm.isExcluded(race, inferred),
    );
    const races = [...new Set([...this.harmfulOn(inferred), ...cleared])];
    return races.length === 0 ? races : this.gravity.among(races, inferred);
  });

  /**
   * There is no good guard, so the fault is the field's and no one access's: the likeliest is missed too often, or
   * another lock has as good a claim.
   */
  readonly isDisputed = lasting(({ field, deliberate, missing, alternatives }: FieldDiscipline): boolean => {
    if (this.on(field).length === 0) return false;
    const claim = (occurrences: readonly Occurrence[]): number =>
      new Set(occurrences.map((each) => this.lockerOf(each))).size;
    const isRival = (other: Guard): boolean =>
      other.locks[0].path.isVisibleToCallers &&
      claim(missing.filter((each) => this.discipline.isDeliberate(each, other))) >= claim(deliberate);
    return (
      isPoorGuard(placesOf(deliberate), placesOf(this.on(field).map(({ unguarded }) => unguarded))) ||
      alternatives.some(isRival)
    );
  });

  /** The locks are those of an instance of the static field's own class, of which there may be many. */
  holdsOnlyInstanceLocks({ method, field }: Access, locks: readonly Lock[]): boolean {
    const { identity, program } = this.analysis;
    const foreign = locks.map((lock) => identity.foreign(lock, method));
    const isOwn = ({ path }: Lock): boolean => program.hierarchy.areRelated(path.root.type, field.owner.name);
    return foreign.some(isOwn) && foreign.every((lock) => isPerInstance(this.analysis, lock));
  }

  /** Its author has said that it is not to be shared. */
  isDisclaimed(type: JavaClass): boolean {
    return this.analysis.program.hierarchy.enclosingClasses(type).some((each) => each.annotation("NotThreadSafe"));
  }

  /** A volatile field needs no lock, unless the lock is what keeps a read of it and the write that follows together. */
  private guardsSequence({ holding, missing }: FieldDiscipline): boolean {
    const writers = (some: readonly Occurrence[]): number => new Set(some.map((each) => each.access.method)).size;
    return (
      writers(missing) <= writers(holding) && holding.some((each) => this.analysis.idioms.followsRead(each.access))
    );
  }

  private isPartOfMore({ access }: Occurrence): boolean {
    const { idioms, program } = this.analysis;
    const stored = program.body(access.method)!.definitions[access.instruction.args.at(-1)!];
    const isPlain =
      (stored?.op === "getstatic" && program.fieldOf(stored)?.isFinal === true) ||
      idioms.storesConstant(access) ||
      idioms.isSetter(access) ||
      idioms.isInSetUp(access);
    return (idioms.followsRead(access) || !isPlain) && !idioms.isLazyInitialization(access);
  }

  /** The last method on the way to an access that takes a lock. */
  private lockerOf({ access, context }: Occurrence): Method {
    return (this.analysis.locksets.mayHold(access).length > 0 ? access : (this.lastLockedCall(context) ?? access))
      .method;
  }

  private readonly lastLockedCall = alongChain<Call | undefined>(({ caller }, above) =>
    caller && this.analysis.locksets.mayHold(caller.call).length + caller.call.locks.length > 0 ? caller.call : above,
  );

  /** Something is known to run it without the lock. */
  private isReachable({ context }: Occurrence, lockers: ReadonlySet<JavaClass>): boolean {
    if (context.origin !== "callback") return context.origin !== "unknown";
    // Whoever calls a public method of a class that locks for itself cannot be expected to lock for it.
    const { method } = startOf(context);
    return method.visibility === "public" && !method.isLambdaBody && lockers.has(method.owner);
  }

  /** Tells whether code is part of what keeps the discipline, and does not leave the lock to its callers. */
  private obligationOf(inferred: FieldDiscipline, lockers: ReadonlySet<JavaClass>): (unguarded: Occurrence) => boolean {
    const { hierarchy } = this.analysis.program;
    const guard = inferred.guard!;
    const files = new Set([...lockers].map(hierarchy.topLevel));
    const isLocker = (type: JavaClass): boolean =>
      files.has(hierarchy.topLevel(type)) || hierarchy.lineage(type.name).some((above) => lockers.has(above));
    const passesLocker = alongChain<boolean>(({ method }, above = false) => above || isLocker(method.owner));
    const isSharedWithLock = memo((origin: Context["origin"]) => this.isSharedWithLock(inferred, origin));
    return ({ access, context }) => {
      const start = startOf(context);
      if (this.isDisclaimed(start.method.owner)) return false;
      if (access.path?.kind === "this" && !isSharedWithLock(context.origin)) return false;
      if (!passesLocker(context)) return start.origin === "thread" && guard.locks[0].path.root.kind !== "foreign";
      return !clientsHold(this.analysis, context, (outer) => {
        const occurrence = this.analysis.occurrences.in(access, outer);
        return occurrence === undefined || isSingleThreaded(occurrence)
          ? undefined
          : this.discipline.protects(guard, occurrence);
      });
    };
  }

  /** The objects that the code reaches as `this` are of the kind that is used under the lock. */
  private isSharedWithLock({ field, guard, deliberate }: FieldDiscipline, origin: Context["origin"]): boolean {
    const { program } = this.analysis;
    const { path } = guard!.locks[0];
    const isOwn = ({ owner }: Method): boolean => program.hierarchy.areRelated(owner.name, field.owner.name);
    const first = path.steps.at(0)?.field;
    const isOfOwner =
      first !== undefined &&
      deliberate.some((each) => this.lockerOf(each).owner.name === first.type && !isOwn(this.lockerOf(each)));
    if (isOfOwner && !first.isOuterInstance && !deliberate.some((each) => isOwn(this.lockerOf(each))))
      return !program.hierarchy.isExported(field.owner);
    const isOfPeer =
      first !== undefined && first.type !== OBJECT && program.hierarchy.areRelated(first.type, field.owner.name);
    if (path.root.kind === "foreign" || first?.isOuterInstance || isOfPeer) {
      // An iterator or a stream takes its owner's lock for the owner's sake. Its own state stays with its one user.
      const isReachedByOwner = (each: Occurrence): boolean =>
        each.access.path?.kind !== "this" || !isOwn(this.lockerOf(each));
      return (
        deliberate.some(isReachedByOwner) ||
        (origin === "thread" && deliberate.some((each) => each.context.origin === "entry"))
      );
    }
    // Where only clients lock, they lock the instances that they share, and leave the others alone.
    const locksItself = (each: Occurrence): boolean => {
      const call = this.lastLockedCall(each.context);
      return (
        this.analysis.locksets.mayHold(each.access).length > 0 ||
        call === undefined ||
        call.args[0] === 0 ||
        call.manner !== "direct" ||
        !isOwn(call.callee)
      );
    };
    return origin === "thread" || path.isGlobal || deliberate.some(locksItself);
  }
}
