import type { Access } from "../analysis/accesses.js";
import type { Analysis } from "../analysis/analysis.js";
import { chainOf } from "../analysis/contexts.js";
import type { Guard } from "../analysis/guard.js";
import type { Lock } from "../analysis/lock.js";
import { memo } from "../analysis/memo.js";
import type { Occurrence } from "../analysis/occurrences.js";
import type { Field, JavaClass, Method } from "../program/declarations.js";
import { isPerInstance } from "./candidates.js";
import type { Discipline, FieldDiscipline } from "./discipline.js";
import { Harm } from "./harm.js";

/** An access that misses its field's guard, and one that can run at the same time. */
export interface Race {
  readonly unguarded: Occurrence;
  readonly rival: Occurrence;
}

/** Of the accesses that miss an inferred guard, finds those that a second thread can really meet. */
export class Races {
  private readonly harm: Harm;
  private inferred: readonly FieldDiscipline[] | undefined;

  constructor(
    private readonly analysis: Analysis,
    private readonly discipline: Discipline,
    private readonly onProgress: (done: number, total: number) => void,
  ) {
    this.harm = new Harm(analysis);
  }

  /** The fields near locks that no annotation speaks for, and that change once they are shared. */
  get fields(): readonly FieldDiscipline[] {
    return (this.inferred ??= this.discipline
      .fieldsNearLocks()
      .filter((field) => this.analysis.declared.on(field).length === 0 && !this.isDisclaimed(field.owner))
      .map((field, done, all) => (this.onProgress(done, all.length), this.discipline.of(field)))
      .filter(({ occurrences }) => occurrences.length > 0));
  }

  /** At most one race for each access. */
  readonly on = memo((field: Field): readonly Race[] => {
    const inferred = this.discipline.of(field);
    const { guard, holding, missing } = inferred;
    if (guard === undefined || missing.length === 0) return [];
    const lockers = this.lockersOf(inferred);
    // A write makes the better other side, and a direct one the shorter story.
    const rivals = holding.toSorted((a, b) => Number(b.access.isWrite) - Number(a.access.isWrite));
    const races = new Map<unknown, Race>();
    for (const unguarded of missing) {
      if (races.has(unguarded.access) || !this.isReachable(unguarded, lockers)) continue;
      const isUnderReadLock = this.discipline.hold(unguarded, guard) === "read";
      const rival = [...rivals, ...(isUnderReadLock ? [unguarded] : [])].find((other) =>
        this.discipline.canRace(unguarded, other),
      );
      if (rival && this.isObliged(unguarded, guard, lockers)) races.set(unguarded.access, { unguarded, rival });
    }
    return [...races.values()];
  });

  /** The races of a field whose guard is no accident, less those that do no harm. */
  harmfulOn(inferred: FieldDiscipline): readonly Race[] {
    return this.harm.of(inferred, this.on(inferred.field));
  }

  /** Another lock has as good a claim as the likeliest, so the fault is the field's and no one access's. */
  isDisputed({ field, holding, missing, alternatives }: FieldDiscipline): boolean {
    const methodsOf = (occurrences: readonly Occurrence[]): number =>
      new Set(occurrences.map(({ access }) => access.method)).size;
    return (
      this.on(field).length > 0 &&
      alternatives.some(
        (other) =>
          other.locks[0].path.isVisibleToCallers &&
          methodsOf(missing.filter((each) => this.discipline.protects(other, each))) >= methodsOf(holding),
      )
    );
  }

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

  /** The methods that take the guard for this field. */
  readonly lockersOf = memo(({ holding, missing, guard }: FieldDiscipline): ReadonlySet<Method> => {
    const { locksets } = this.analysis;
    const underReadLock = missing.filter((each) => this.discipline.hold(each, guard!) === "read");
    return new Set(
      [...holding, ...underReadLock].map(({ access, context }) => {
        if (this.discipline.hold({ access, locks: locksets.mayHold(access) }, guard!) !== "none") return access.method;
        const call = chainOf(context).findLast(
          ({ caller }) => caller && locksets.mayHold(caller.call).length + caller.call.locks.length > 0,
        )?.caller?.call;
        return (call ?? access).method;
      }),
    );
  });

  /** Something is known to run it without the lock. */
  private isReachable({ context }: Occurrence, lockers: ReadonlySet<Method>): boolean {
    if (context.origin !== "callback") return context.origin !== "unknown";
    // Whoever calls a public method of a class that locks for itself cannot be expected to lock for it.
    const [{ method }] = chainOf(context);
    return (
      method.visibility === "public" && !method.isLambdaBody && [...lockers].some(({ owner }) => owner === method.owner)
    );
  }

  /** The code is part of what keeps the discipline, and does not leave the lock to its callers. */
  private isObliged(unguarded: Occurrence, guard: Guard, lockers: ReadonlySet<Method>): boolean {
    const { hierarchy } = this.analysis.program;
    const chain = chainOf(unguarded.context);
    const first = chain[0].method.owner;
    if (this.isDisclaimed(first)) return false;
    const isLocker = (type: JavaClass): boolean =>
      [...lockers].some(
        ({ owner }) =>
          hierarchy.topLevel(owner) === hierarchy.topLevel(type) || hierarchy.isSubtype(type.name, owner.name),
      );
    if (!chain.some(({ method }) => isLocker(method.owner)))
      return chain[0].origin === "thread" && guard.locks[0].path.root.kind !== "foreign";
    return this.discipline.clientsOf(unguarded, guard) !== "hold";
  }
}
