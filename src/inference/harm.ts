import type { Access } from "../analysis/accesses.js";
import type { Analysis } from "../analysis/analysis.js";
import { alongChain, startOf } from "../analysis/contexts.js";
import type { Occurrence } from "../analysis/occurrences.js";
import { BEFORE_PUBLISH } from "../analysis/ordering.js";
import { usesOf } from "../ir/uses.js";
import type { JavaClass, Method } from "../program/declarations.js";
import { indexBy } from "../program/group-by.js";
import { memo } from "../program/memo.js";
import { census } from "./census.js";
import type { FieldDiscipline } from "./discipline.js";
import type { Race } from "./races.js";

/** Methods that only describe an object, for a person. A stale value does no harm there. */
export const DESCRIBERS = /^(?:toString\w*|dump\w*|print\w*|describe\w*)$/;

/** Decides which races are worth a person's time. */
export class Harm {
  constructor(private readonly analysis: Analysis) {}

  /** `lockers` are the methods that take the guard for the field's sake. */
  of(inferred: FieldDiscipline, races: readonly Race[], lockers: ReadonlySet<Method>): readonly Race[] {
    const isSettled = this.isSettled(inferred);
    const holding = indexBy(inferred.holding, ({ access }) => access.method);
    const harmful = races.filter(
      ({ unguarded }) => !this.isHarmless(unguarded, holding.get(unguarded.access.method) ?? [], isSettled),
    );
    return harmful.length > 0 && this.isRule(inferred, harmful, lockers) ? harmful : [];
  }

  /** `holding` are the accesses in the same method that hold the guard. */
  private isHarmless(
    { access, context }: Occurrence,
    holding: readonly Occurrence[],
    isSettled: (part: Access["part"]) => boolean,
  ): boolean {
    const { idioms, locksets } = this.analysis;
    if (access.isWrite) return false;
    if (isSettled(access.part)) return true;
    if (access.part === "contents") {
      const isSnapshot = locksets.mayHold({ method: access.method, instruction: access.load }).length > 0;
      // An element that is tested for null is a slot of a cache, which is filled under the lock if it is empty.
      const isCacheSlot =
        access.instruction.op === "arrayload" &&
        access.instruction.operand === "ref" &&
        access.field.isFinal &&
        this.isTested(access);
      return access.field.type.startsWith("[") && (isSnapshot || isCacheSlot);
    }
    return (
      DESCRIBERS.test(startOf(context).method.name) ||
      idioms.isOnlyPrinted(access) ||
      this.isRepeatedUnderLock(access, holding)
    );
  }

  /** The part gets its value once, as the object starts or on first use, so a later read cannot be stale. */
  private isSettled({ occurrences, field }: FieldDiscipline): (part: Access["part"]) => boolean {
    const { idioms } = this.analysis;
    const isOnce = (write: Occurrence): boolean => {
      const { access, marks } = write;
      if (idioms.isUpdate(access) || (access.part === "contents" && !field.type.startsWith("["))) return false;

      const isAnnounced = (marks & BEFORE_PUBLISH) !== 0 && !idioms.isSetter(access);
      return (
        idioms.isLazyInitialization(access) || isAnnounced || (this.isInSetUp(write) && !idioms.storesConstant(access))
      );
    };
    return memo((part: Access["part"]) => {
      const writes = occurrences.filter(({ access }) => access.isWrite && access.part === part);
      const isReset = ({ access }: Occurrence): boolean => field.descriptor.length > 1 && idioms.storesConstant(access);
      const sets = writes.filter((write) => !isReset(write));
      // A lazy value that is cleared again can be seen cleared between two reads.
      const mayBeReset = sets.every(({ access }) => !idioms.isLazyInitialization(access) || idioms.isInSetUp(access));
      return sets.every(isOnce) && (mayBeReset || sets.length === writes.length);
    });
  }

  /** A peek that only decides whether to take the lock and look again. */
  private isRepeatedUnderLock(peek: Access, holding: readonly Occurrence[]): boolean {
    return (
      this.isTested(peek) &&
      holding.some(
        ({ access }) => access.part === "field" && !access.isWrite && access.instruction.id > peek.instruction.id,
      )
    );
  }

  private isTested({ method, instruction: { result } }: Access): boolean {
    return (
      result >= 0 &&
      usesOf(this.analysis.program.body(method)!)[result].some(({ op }) => op === "if" || op === "compare")
    );
  }

  /** Holding the lock is the rule for this field, and the races are the exception. */
  private isRule(
    { field, deliberate, missing }: FieldDiscipline,
    races: readonly Race[],
    lockers: ReadonlySet<Method>,
  ): boolean {
    const { idioms, program } = this.analysis;
    const isHabit = ({ owner, name }: Method): boolean =>
      program.models.habitualMonitors.get({ owner: owner.name, name }) === true;
    if ([...lockers].every(isHabit)) return false;
    const unguarded = races.map((race) => race.unguarded);
    const writes = unguarded.filter(({ access }) => access.isWrite);
    const changesInPlace = ({ access }: Occurrence): boolean => idioms.changesInPlace(access);
    const isUnderReadLock = ({ locks }: Occurrence): boolean =>
      locks.some(
        ({ mode, path }) =>
          mode === "read" && !locks.some((other) => other.mode === "exclusive" && other.path === path),
      );
    const lockedWrites = deliberate.filter(({ access }) => access.isWrite);
    // A read-write lock that is never taken to write this field is there for something else, such as closing.
    const isWrittenExclusively = lockedWrites.some((write) => !isUnderReadLock(write));
    if (writes.some(isUnderReadLock)) return isWrittenExclusively || writes.some(changesInPlace);
    const locked = census(this.analysis, field, deliberate, "locked");
    const unlocked = census(this.analysis, field, unguarded, "unlocked");
    // Code that runs both with the lock and without says little by itself: it may serve two kinds of instance.
    const homes = new Set([...lockers].map(({ owner }) => program.hierarchy.topLevel(owner)));
    const staysAtHome = alongChain<boolean>(
      ({ method }, above = true) => above && homes.has(program.hierarchy.topLevel(method.owner)),
    );
    const isAtHome = ({ context, locks }: Occurrence): boolean => locks.length === 0 && staysAtHome(context);
    const missed = new Set(missing.map(({ access }) => access));
    const isAlwaysLocked = ({ access }: Occurrence): boolean => !missed.has(access);
    if (!deliberate.some(isAlwaysLocked) && (locked < unlocked || !unguarded.some(isAtHome))) return false;
    if (lockedWrites.some(changesInPlace))
      return field.isStatic || locked >= unlocked || (writes.length === 0 && 2 * locked >= unlocked);
    if (locked < unlocked && (writes.length === 0 || locked < 2 || 2 * locked < unlocked)) return false;
    if (writes.length === 0) {
      const writers = new Set(lockedWrites.map(({ access }) => access.method));
      return deliberate.some(({ access }) => !writers.has(access.method)) || !this.habitsOf(field.owner).readsFreely;
    }
    if (writes.some(changesInPlace)) return true;
    const { writesFreely } = this.habitsOf(writes[0].access.method.owner);
    if (lockedWrites.length === 0 && (locked < 2 || (writesFreely && writes.length < unguarded.length))) return false;
    // The outermost method of the field's own class on the way to an access, if the way stays in that class.
    const operationOf = alongChain<Method | undefined>(({ method }, above) =>
      program.hierarchy.isPartOf(field.owner, method.owner) ? (above ?? method) : undefined,
    );
    const configures = (write: Occurrence): boolean =>
      /^set\p{Lu}/u.test((operationOf(write.context) ?? write.access.method).name) || this.isInSetUp(write);
    return !(writesFreely && writes.every(configures));
  }

  private isInSetUp({ access, context }: Occurrence): boolean {
    return this.analysis.idioms.isInSetUp(access) || this.isCalledInSetUp(context);
  }

  private readonly isCalledInSetUp = alongChain<boolean>(
    ({ caller }, above = false) => above || (caller !== undefined && this.analysis.idioms.isInSetUp(caller.call)),
  );

  /** A class with many unlocked setters or getters is configured, or read, at a time when no lock is needed. */
  private readonly habitsOf = memo((type: JavaClass): { writesFreely: boolean; readsFreely: boolean } => {
    const { accesses, locksets, entrances } = this.analysis;
    const uses = type.methods
      .filter(
        (method) =>
          method.hasCode &&
          !method.isConstructor &&
          !method.isSynthetic &&
          entrances.isPublic(method) &&
          !DESCRIBERS.test(method.name),
      )
      .map((method) =>
        accesses
          .in(method)
          .filter(
            ({ field, part, path }) =>
              part === "field" && !field.isFinal && !field.isVolatile && (path?.kind ?? "this") === "this",
          ),
      );
    const isLocked = (access: Access): boolean => locksets.mayHold(access).length > 0;
    const isFree = (groups: readonly (readonly Access[])[], few: number): boolean => {
      const used = groups.filter((group) => group.length > 0);
      const free = used.filter((group) => !group.some(isLocked)).length;
      return free > few && 2 * free > used.length;
    };
    return {
      writesFreely: isFree(
        uses.map((group) => group.filter(({ isWrite }) => isWrite)),
        1,
      ),
      readsFreely: isFree(
        uses.filter((group) => group.every(({ isWrite }) => !isWrite)),
        3,
      ),
    };
  });
}
