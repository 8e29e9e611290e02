import type { Access } from "../../analysis/accesses.js";
import type { Analysis } from "../../analysis/analysis.js";
import { truthsOnWayTo } from "../../analysis/conditions.js";
import { alongChain, type Context, startOf } from "../../analysis/contexts.js";
import type { Occurrence } from "../../analysis/occurrences.js";
import { BEFORE_PUBLISH } from "../../analysis/ordering.js";
import { usesOf } from "../../ir/uses.js";
import type { Method } from "../../program/declarations.js";
import { indexBy } from "../../program/group-by.js";
import { memo } from "../../program/memo.js";
import { census } from "./census.js";
import { clientsHold } from "./clients.js";
import { type Discipline, type FieldDiscipline, placesOf } from "../../inference/discipline.js";
import { calls, GLANCES, isDereference } from "./damage.js";
import { DESCRIBERS, Habits } from "./habits.js";
import { Protocols } from "./protocols.js";
import type { Race } from "./races.js";

const INITIALISER = /^(?:init(?:ialize|ialise|Internal)?|configure)$/;

/** Decides which races are worth a person's time. */
export class Harm {
  private readonly habits: Habits;
  private readonly protocols: Protocols;

  constructor(
    private readonly analysis: Analysis,
    private readonly discipline: Discipline,
  ) {
    this.habits = new Habits(analysis);
    this.protocols = new Protocols(analysis, discipline);
  }

  /** `lockers` are the methods that take the guard for the field's sake. */
  of(inferred: FieldDiscipline, races: readonly Race[], lockers: ReadonlySet<Method>): readonly Race[] {
    const isSettled = this.isSettled(inferred);
    const holding = indexBy(inferred.holding, ({ access }) => access.method);
    const harmful = races.filter(
      ({ unguarded }) =>
        !this.isHarmless(unguarded, holding.get(unguarded.access.method) ?? [], isSettled) &&
        !this.protocols.cover(unguarded, inferred),
    );
    if (harmful.length === 0 || this.isLockedInPassing(inferred) || !this.isRule(inferred, harmful, lockers)) return [];
    const serious = harmful.filter((race) => this.isSerious(race, inferred, harmful));
    // Once a field is reported, its lesser lapses are worth listing too.
    return serious.length === 0 ? [] : [...new Set([...serious, ...harmful])];
  }

  /** A protocol, or the way in which its callers use it, keeps the unguarded access from the others. */
  isExcluded({ unguarded }: Race, inferred: FieldDiscipline): boolean {
    return (
      startOf(unguarded.context).method.isConstructor ||
      this.protocols.cover(unguarded, inferred) ||
      this.isBeforeSharing(unguarded, inferred)
    );
  }

  /** In a class that keeps its discipline, every lapse counts. Elsewhere it takes one that can be seen to do damage. */
  private isSerious({ unguarded }: Race, inferred: FieldDiscipline, all: readonly Race[]): boolean {
    const { idioms, program } = this.analysis;
    const { access, context } = unguarded;
    const { field, deliberate } = inferred;
    // What a constructor does through calls is as a rule done to the objects that it is making.
    if (startOf(context).method.isConstructor && context.caller && !field.isStatic) return false;
    if (this.isWiring(access) || this.isLifeCycleRead(unguarded) || this.isReadForHolders(unguarded, inferred))
      return false;
    const habit = this.habits.of(access.path?.kind === "this" ? context.receiver.type : field.owner);
    if (habit.isDisciplined && this.habits.of(field.owner).isDisciplined)
      return (
        !(access.isWrite || program.storesIn(access.method, field).length > 0) ||
        !this.isBeforeSharing(unguarded, inferred)
      );
    if (habit.isCasual && !field.isStatic && context.origin === "entry") return false;
    if (this.isInSetUp(unguarded) || startOf(context).method.isConstructor) return field.isStatic;
    if (program.models.hasOneUser(field.owner.name) && context.origin !== "thread" && !habit.isDisciplined)
      return false;
    const isChangedUnderLock = deliberate.some((each) => idioms.changesInPlace(each.access));
    if (!access.isWrite) {
      if (access.part === "contents") return isChangedUnderLock && !calls(access, GLANCES);
      return (
        this.isDereferenced(access) &&
        deliberate.some((each) => idioms.storesConstant(each.access) && !this.isInSetUp(each))
      );
    }
    const isSetting = habit.writesFreely && /^(?:set|add)\p{Lu}/u.test(this.operationOf(unguarded).name);
    const isFilledUnderLock = deliberate.some(
      (each) => idioms.changesInPlace(each.access) && !calls(each.access, /^clear$/),
    );
    if ((isSetting && !isFilledUnderLock) || this.isBeforeSharing(unguarded, inferred)) return false;
    if (
      idioms.changesInPlace(access) ||
      (idioms.followsRead(access) && !idioms.isLazyInitialization(access) && field.descriptor.length === 1)
    )
      return true;
    // A plain store: it matters where it is the one exception to a rule that several methods keep.
    const isOnlyLapse = all.every((race) => race.unguarded.access.method === access.method);
    return (
      isOnlyLapse && census(this.analysis, field, deliberate, "locked") >= 2 && !idioms.isLazyInitialization(access)
    );
  }

  /** A large object looks over its state as it is made ready or taken down, under the lock of its life cycle. */
  private isLifeCycleRead({ access, locks }: Occurrence): boolean {
    return (
      !access.isWrite &&
      locks.length > 0 &&
      /^(?:init|destroy)/.test(access.method.name) &&
      this.analysis.monitoring.isLarge(access.field.owner)
    );
  }

  /** An initialiser stores what it is given, as a constructor would, and nothing else ever does. */
  private isWiring(access: Access): boolean {
    const { accesses, program } = this.analysis;
    const { method, instruction, field, isWrite, part } = access;
    return (
      isWrite &&
      part === "field" &&
      !field.isStatic &&
      INITIALISER.test(method.name) &&
      program.body(method)!.definitions[instruction.args.at(-1)!] === undefined &&
      accesses.of(field).every((each) => !each.isWrite || each.method === method || each.method.isConstructor)
    );
  }

  /** A value that is only ever replaced, and mostly used and also set with no lock: the lock is there for other state. */
  private isLockedInPassing({ field, occurrences, missing }: FieldDiscipline): boolean {
    const { idioms, monitoring } = this.analysis;
    if (!monitoring.isLarge(field.owner) || occurrences.some(({ access }) => idioms.changesInPlace(access)))
      return false;
    if (!missing.some(({ access }) => access.isWrite)) return false;
    const missed = new Set(missing.map(({ access }) => access));
    const locked = occurrences.filter(({ access }) => !missed.has(access));
    return methodsOf(locked) === 1 || (methodsOf(missing) > 1 && 2 * placesOf(locked) < placesOf(missing));
  }

  /** The other classes that call it do so on an object that they have just made, while they set up, or under the lock. */
  private isBeforeSharing({ access, context }: Occurrence, { guard, field }: FieldDiscipline): boolean {
    return (
      !field.isStatic &&
      clientsHold(this.analysis, context, (outer) => {
        const occurrence = this.analysis.occurrences.in(access, outer);
        return (
          occurrence === undefined ||
          this.passesConstructor(outer) ||
          this.isWhileBuilt(outer) ||
          this.discipline.protects(guard!, occurrence)
        );
      })
    );
  }

  private readonly passesConstructor = alongChain<boolean>(
    ({ method }, above = false) => above || method.isConstructor,
  );

  private readonly isWhileBuilt = alongChain<boolean>(
    ({ method }, above = false) => above || INITIALISER.test(method.name),
  );

  /** A getter of a large class that all its callers, its own class among them, call with the lock held. */
  private isReadForHolders({ access, context }: Occurrence, { guard, field }: FieldDiscipline): boolean {
    const { monitoring, occurrences } = this.analysis;
    if (access.part !== "field" || !monitoring.isLarge(field.owner) || !monitoring.isOnlyReturned(access)) return false;
    const holds = (outer: Context): boolean | undefined => {
      const occurrence = occurrences.in(access, outer);
      return occurrence && this.discipline.protects(guard!, occurrence);
    };
    return clientsHold(this.analysis, context, holds, true);
  }

  private isDereferenced({ method, instruction: { result } }: Access): boolean {
    const uses = result >= 0 ? usesOf(this.analysis.program.body(method)!)[result] : [];
    return uses.some((use) => isDereference(use, result)) && !uses.some(({ op }) => op === "if");
  }

  /** The outermost method of the field's own class on the way to an access. */
  private operationOf({ access, context }: Occurrence): Method {
    const { hierarchy } = this.analysis.program;
    let outermost = context;
    while (outermost.caller && hierarchy.isPartOf(access.field.owner, outermost.caller.context.method.owner))
      outermost = outermost.caller.context;
    return outermost.method;
  }

  /** `holding` are the accesses in the same method that hold the guard. */
  private isHarmless(
    { access, context }: Occurrence,
    holding: readonly Occurrence[],
    isSettled: (part: Access["part"]) => boolean,
  ): boolean {
    const { idioms, locksets, monitoring } = this.analysis;
    if (access.isWrite) return false;
    if (isSettled(access.part) || this.isInAssertion(access)) return true;
    const isDescribing = DESCRIBERS.test(startOf(context).method.name);
    if (access.part === "contents") {
      if (calls(access, GLANCES) && (isDescribing || idioms.isOnlyPrinted(access))) return true;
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
      isDescribing ||
      monitoring.isProbe(access) ||
      idioms.isOnlyPrinted(access) ||
      this.isRepeatedUnderLock(access, holding)
    );
  }

  private isInAssertion({ method, instruction: { block } }: Access): boolean {
    const body = this.analysis.program.body(method)!;
    return truthsOnWayTo(body, block, block).some(({ value, isTrue }) => {
      const flag = body.definitions[value];
      return !isTrue && flag?.op === "getstatic" && flag.operand.name === "$assertionsDisabled";
    });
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
    return writes.length === 0 || lockedWrites.length > 0 || locked >= 2 || writes.some(changesInPlace);
  }

  private isInSetUp({ access, context }: Occurrence): boolean {
    return this.analysis.idioms.isInSetUp(access) || this.isCalledInSetUp(context);
  }

  private readonly isCalledInSetUp = alongChain<boolean>(
    ({ caller }, above = false) => above || (caller !== undefined && this.analysis.idioms.isInSetUp(caller.call)),
  );
}

function methodsOf(occurrences: readonly Occurrence[]): number {
  return new Set(occurrences.map(({ access }) => access.method)).size;
}
