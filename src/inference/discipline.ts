import type { Access } from "../analysis/accesses.js";
import type { Analysis } from "../analysis/analysis.js";

import { startOf } from "../analysis/contexts.js";
import { type Guard, type Holding, holding } from "../analysis/guard.js";
import type { Lock } from "../analysis/lock.js";
import { lasting, memo } from "../program/memo.js";
import { conflict, isSingleThreaded, type Occurrence } from "../analysis/occurrences.js";
import { areOrdered, BEFORE_SPAWN, type Ordered } from "../analysis/ordering.js";
import { compact } from "../program/compact.js";
import type { Field, JavaClass, Method } from "../program/declarations.js";
import { groupBy } from "../program/group-by.js";
import type { Site } from "../program/program.js";
import { batchMemo, Ledger } from "../program/state.js";
import { candidateGuards, isStable } from "./candidates.js";
import type { GhostConstraints } from "./ghosts/obligations.js";
import { Owners } from "./ghosts/owners.js";
import { Scope } from "./ghosts/scope.js";
import { GhostTyper, type GhostTyping } from "./ghosts/typing.js";
import type { Observed } from "./observed.js";

/** How the program protects one field. */
export interface FieldDiscipline {
  readonly field: Field;
  /** The accesses to the parts of the field, itself or its contents, that change once it is shared. */
  readonly occurrences: readonly Occurrence[];
  /** The likeliest guard, if any access holds a lock. */
  readonly guard: Guard | undefined;
  /** The other locks that accesses hold. */
  readonly alternatives: readonly Guard[];
  readonly holding: readonly Occurrence[];
  /** Those of them that take the guard for this field's sake. Without any, it is held only by chance. */
  readonly deliberate: readonly Occurrence[];
  readonly missing: readonly Occurrence[];
}

/** Infers which lock guards each field. */
export class Discipline {
  private readonly owners: Owners;
  /** By `isExhaustive`, which gives a field other constraints. */
  private readonly typerFor: (isExhaustive: boolean) => GhostTyper;
  private readonly typings = new Ledger<Field, GhostTyping>();

  constructor(
    private readonly analysis: Analysis,
    readonly observed: Observed,
  ) {
    this.owners = new Owners(analysis);
    const scope = new Scope(analysis, this.owners);
    this.typerFor = memo(
      (isExhaustive) => new GhostTyper(analysis, scope, (system) => isExhaustive || this.mayMatter(system)),
    );
  }

  /**
   * Infers the guards. A guard that a field's object can name is one variable, and is settled by counting. Fields that
   * this leaves open, and whose objects may have an owner, go to the solver. Unless `isExhaustive`, that is only where
   * the owner is not seen to hold one lock at every use, since nothing can be blamed otherwise.
   */
  async infer(
    isExhaustive: boolean,
    onProgress: (phase: string, done: number, total: number) => void,
  ): Promise<GhostTyping[]> {
    const { analysis, owners } = this;
    const { hierarchy, usage } = analysis.program;
    const holders = hierarchy.inputs.flatMap((type, done) => {
      onProgress("finding locks", done, hierarchy.inputs.length);
      this.nearLocksIn(type);
      return this.holdersIn(type);
    });
    const near = new Set(this.fieldsNearLocks().filter((field) => analysis.declared.on(field).length === 0));
    [...near, ...holders].forEach((field, done, all) => {
      onProgress("following locks", done, all.length);
      if (done < near.size) this.changingParts(field);
      else this.ofLoads(field);
    });
    onProgress("inferring guards", 0, 1);
    const files = new Map<Field, Set<JavaClass>>();
    const needingGhosts = memo((type: JavaClass) =>
      type.fields.filter((each) => this.needsGhost(each, near.has(each))),
    );
    const open = (type: JavaClass, around: ReadonlySet<JavaClass>): void => {
      for (const field of needingGhosts(type)) {
        const known = files.get(field) ?? new Set([hierarchy.topLevel(type)]);
        files.set(field, known);
        for (const each of around) known.add(hierarchy.topLevel(each));
      }
    };
    holders.forEach((holder) => {
      const { deliberate, missing } = this.ofLoads(holder);
      if (deliberate.length === 0 || (missing.length === 0 && !isExhaustive)) return;
      const classes = owners.classesIn(holder);
      const around = new Set([holder.owner, ...usage.readersOf(holder).map(({ owner }) => owner), ...classes]);
      for (const type of classes) open(type, around);
    });
    for (const type of isExhaustive ? hierarchy.inputs : []) {
      const makers = type.fields.some((field) => this.mayChange(field) && !files.has(field))
        ? owners.byCreation(type)
        : [];
      if (makers.length > 0) open(type, new Set(makers));
    }
    const typings = await this.typerFor(isExhaustive).type(files, (done, total) =>
      onProgress("inferring guards", done, total),
    );
    for (const typing of typings)
      if (!near.has(typing.field) || this.beatsOwnGuard(typing)) this.typings.set(typing.field, typing);
    return typings;
  }

  /** A typing counts in a check if it can be blamed for a miss, or can take the place of the field's own guard. */
  private mayMatter(system: GhostConstraints): boolean {
    return this.nearLocksIn(system.field.owner).includes(system.field) ? system.mayHold() : system.mayBlame();
  }

  private needsGhost(field: Field, isNearLock: boolean): boolean {
    if (field.isStatic || field.isVolatile || !this.mayChange(field) || this.analysis.declared.on(field).length > 0)
      return false;
    if (!isNearLock) return true;
    const { guard, missing, occurrences } = this.of(field);
    return occurrences.length > 0 && (missing.length > 0 || !guard?.locks[0].path.isVisibleToCallers);
  }

  private readonly holdersIn = lasting((type: JavaClass): readonly Field[] =>
    type.fields.filter(
      (field) => this.owners.mayHoldOwned(field) && this.analysis.program.usage.readersOf(field).some(this.isNearLock),
    ),
  );

  private readonly ofLoads = memo((holder: Field): FieldDiscipline => this.choose(holder, this.loadsOf(holder)));

  private loadsOf(field: Field): Occurrence[] {
    const { accesses, occurrences } = this.analysis;
    return this.owners.classesIn(field).size === 0
      ? []
      : accesses
          .of(field)
          .filter(({ part, isWrite }) => part === "field" && !isWrite)
          .flatMap(occurrences.ofAccess);
  }

  /** The typings in which a ghost parameter is the field's guard, by field. */
  get ghosts(): Omit<Ledger<Field, GhostTyping>, "set"> {
    return this.typings;
  }

  private readonly beatsOwnGuard = lasting(({ field, locked, misses }: GhostTyping): boolean => {
    const { guard, deliberate, missing } = this.of(field);
    if (deliberate.length === 0 || !guard!.locks[0].path.isVisibleToCallers) return true;
    const held = locked.flatMap(({ uses }) => uses.filter((use) => use.misses.length === 0));
    return placesOf(deliberate) < Math.min(held.length, placesOf(missing)) && misses < placesOf(missing);
  });

  /** The fields that change and that code uses near a lock. The rest have no guard of their own, and cost no SSA. */
  readonly fieldsNearLocks = memo<void, readonly Field[]>(() =>
    this.analysis.program.hierarchy.inputs.flatMap(this.nearLocksIn),
  );

  private readonly nearLocksIn = memo((type: JavaClass): readonly Field[] => {
    const { usage } = this.analysis.program;
    const isWritten = (field: Field): boolean =>
      this.mayChange(field) ||
      (field.isVolatile && !field.isCompilerMade && usage.writersOf(field).some(this.isNearLock));
    return type.fields.filter((field) => isWritten(field) && usage.usersOf(field).some(this.isNearLock));
  });

  /** It takes a lock, or a caller in the class that it is part of may hold one. Judged without SSA. */
  private readonly isNearLock = batchMemo<Method, boolean>((user, known) => {
    const found = new Map<Method, boolean>();
    const callees = new Map<Method, Method | undefined>([[user, undefined]]);
    for (const method of callees.keys()) {
      const isNear = known(method);
      if (isNear === false) continue;
      const callers = isNear ? "locked" : this.callersThatMayLock(method);
      if (callers === "locked") {
        for (let at: Method | undefined = method; at !== undefined; at = callees.get(at)) found.set(at, true);
        return found;
      }
      for (const caller of callers) if (!callees.has(caller)) callees.set(caller, method);
    }
    for (const method of callees.keys()) found.set(method, false);
    return found;
  });

  private callersThatMayLock(method: Method): readonly Method[] | "locked" {
    const { program, locksets, entrances, declared } = this.analysis;
    if (locksets.takesLocks(method) || declared.on(method).length > 0) return "locked";
    if (method.isConstructor || entrances.isPublic(method)) return [];
    // A lambda may be handed to a method that runs it under a lock.
    const isCallback = method.isLambdaBody || method.owner.isLocal;
    if (isCallback && program.hierarchy.enclosingClasses(method.owner).some(this.hasLockingMethod)) return "locked";
    const creators = method.owner.isLocal ? program.usage.creatorsOf(method.owner.name) : [];
    // Callers come class by class.
    let last: JavaClass | undefined;
    let isAtHome = false;
    return program
      .callers(method)
      .concat(creators)
      .filter((caller) => {
        if (caller.owner !== last) isAtHome = program.hierarchy.isPartOf(method.owner, (last = caller.owner));
        return isAtHome || locksets.takesLocks(caller);
      });
  }

  private readonly hasLockingMethod = memo((type: JavaClass): boolean =>
    this.analysis.program.hierarchy
      .lineage(type.name)
      .some(({ methods }) => methods.some((method) => this.analysis.locksets.takesLocks(method))),
  );

  /** Judged without SSA. */
  readonly mayChange = lasting((field: Field): boolean => {
    const { program, accesses } = this.analysis;
    if (field.isCompilerMade) return false;
    if (accesses.mayHoldContainer(field)) return true;
    return (
      !field.isVolatile &&
      !field.isFinal &&
      program.usage
        .writersOf(field)
        .some((writer) => !writer.isClassInitializer && (field.isStatic || !writer.isConstructor))
    );
  });

  readonly of = memo((field: Field): FieldDiscipline => this.choose(field, this.changingParts(field)));

  /** With the accesses to objects that seem not to have escaped. If they all take a lock, their author knows better. */
  ofUnescaped(field: Field): FieldDiscipline {
    const { accesses, contexts, program } = this.analysis;
    const later = accesses
      .of(field)
      .filter(({ method }) => !program.models.runsAlone(method) && !method.isClassInitializer);
    return this.choose(
      field,
      later.flatMap((access) =>
        contexts
          .of(access.method)
          .map((context) => ({ access, context, locks: contexts.locksAt(access, context), marks: 0, isInTask: false })),
      ),
    );
  }

  /** For a field whose object is not known to be unsafe: the guard of that object, if the code changes it. */
  ofOpaqueObject(field: Field): FieldDiscipline | undefined {
    const { accesses, occurrences, values } = this.analysis;
    const isOpaque =
      accesses.mayHoldContainer(field) ||
      (field.isFinal && field.descriptor.length > 1 && !field.type.startsWith("java/"));
    if (
      !isOpaque ||
      values.safetyOf(field) !== undefined ||
      !this.analysis.program.usage.usersOf(field).some(this.isNearLock)
    )
      return undefined;
    const uses = accesses
      .ifAnnotated(field)
      .filter(({ part }) => part === "contents")
      .flatMap(occurrences.ofAccess);
    return uses.some(({ access }) => access.isWrite) ? this.choose(field, uses) : undefined;
  }

  private choose(field: Field, occurrences: readonly Occurrence[]): FieldDiscipline {
    const candidates = candidateGuards(this.analysis, field, occurrences);
    // A soft constraint: each place that held the lock at run time counts as one more access that holds it.
    const scores = candidates.map((guard) =>
      candidates.length === 1 ? 0 : this.score(guard, occurrences) + (this.observed.of(field, guard)?.held ?? 0),
    );
    const guard = candidates.at(scores.indexOf(Math.max(...scores)));
    const isHeld = occurrences.map((occurrence) => guard !== undefined && this.protects(guard, occurrence));
    return {
      field,
      occurrences,
      guard,
      alternatives: candidates.filter((candidate) => candidate !== guard),
      holding: compact(occurrences.filter((_, index) => isHeld[index])),
      deliberate: compact(occurrences.filter((each) => guard !== undefined && this.isDeliberate(each, guard))),
      missing: compact(occurrences.filter((_, index) => !isHeld[index])),
    };
  }

  hold({ access, locks }: Pick<Occurrence, "access" | "locks">, guard: Guard): Holding {
    return holding(this.analysis.identity, access.method, locks, guard, access.path, access.field.owner);
  }

  /** The guard is held, and was taken by code that the field's class is part of, or on the field's very object. */
  isDeliberate({ access, context, locks }: Occurrence, guard: Guard): boolean {
    const { identity, locksets, program } = this.analysis;
    const { method, field, path } = access;
    if (locks.length === 0 || !this.isStable(guard.locks[0])) return false;
    const own = locksets.mayHold(access);
    if (context.near.length + own.length === 0) return false;
    const isAtHome = program.hierarchy.isPartOf(field.owner, method.owner);
    const isFor = (lock: Lock): boolean =>
      locks.includes(lock) &&
      (isAtHome || (path !== undefined && lock.path.startsWith(path))) &&
      holding(identity, method, [lock], guard, path, field.owner, true) !== "none";
    return context.near.some(isFor) || own.some(isFor);
  }

  private readonly isStable = memo((lock: Lock) => isStable(this.analysis, lock));

  /** An access counts for more if it holds the guard in every context, and for most if it does so on purpose. */
  private score(guard: Guard, occurrences: readonly Occurrence[]): number {
    // A loop over a collection is one use of it, however many calls it makes.
    const accessesOf = (some: readonly Occurrence[]): number => new Set(some.map(({ access }) => access.load)).size;
    const missed = accessesOf(occurrences.filter((each) => this.hold(each, guard) === "none"));
    const deliberate = accessesOf(occurrences.filter((each) => this.isDeliberate(each, guard)));
    return (deliberate > 0 ? 2 * occurrences.length : 0) + deliberate - missed;
  }

  protects(guard: Guard, occurrence: Pick<Occurrence, "access" | "locks">): boolean {
    const hold = this.hold(occurrence, guard);
    return hold === "exclusive" || (hold === "read" && !occurrence.access.isWrite);
  }

  /** They conflict, and neither a common lock nor any other order keeps them apart. */
  canRace(a: Occurrence, b: Occurrence): boolean {
    if (!conflict(a.access, b.access) || isSingleThreaded(a) || isSingleThreaded(b)) return false;
    if (areOrdered(this.asRepeated(a), this.asRepeated(b))) return false;
    // A callback that is put away may well be run by the one thread on the other side.
    const origins = [a.context.origin, b.context.origin];
    if (origins.includes("thread") && (origins.includes("callback") || origins.includes("unknown"))) return false;
    const [x, y] = [this.placeOf(a), this.placeOf(b)];
    if (x.thread !== undefined && x.thread === y.thread) return false;
    if (x.index !== undefined && y.index !== undefined && x.index !== y.index) return false;
    if (x.type && y.type && !this.analysis.program.hierarchy.areRelated(x.type, y.type)) return false;
    const { guard, alternatives } = this.of(a.access.field);
    return ![...(guard ? [guard] : []), ...alternatives].some((each) => {
      const holds = [this.hold(a, each), this.hold(b, each)];
      return !holds.includes("none") && holds.includes("exclusive");
    });
  }

  /** What is known of which thread an occurrence is on, which element it is to, and which class its object has. */
  private placeOf({ access: { method, instruction, path, field }, context }: Occurrence): {
    thread?: string;
    index?: unknown;
    type?: string;
  } {
    const index =
      instruction.op === "arrayload" || instruction.op === "arraystore"
        ? this.analysis.program.body(method)!.definitions[instruction.args[1]]
        : undefined;
    const { method: root } = startOf(context);
    return {
      thread:
        context.origin === "thread" && !context.isParallel && !field.isStatic && this.analysis.threads.isSingle(root)
          ? `${root.owner.name}.${root.name}`
          : undefined,
      index: index?.op === "const" ? index.operand.value : undefined,
      type: path?.kind === "this" ? context.receiver.type.name : undefined,
    };
  }

  /** `canRace` does not tell apart the occurrences of one kind. */
  kindOf(occurrence: Occurrence): string {
    const { part, isWrite, field } = occurrence.access;
    const { marks, isInTask } = this.asRepeated(occurrence);
    const { guard, alternatives } = this.of(field);
    const holds = [...(guard ? [guard] : []), ...alternatives].map((each) => this.hold(occurrence, each));
    return [
      part,
      isWrite,
      isSingleThreaded(occurrence),
      marks,
      isInTask,
      occurrence.context.origin,
      holds,
      Object.values(this.placeOf(occurrence)),
    ].join();
  }

  /** A public method that changes state under a lock is called again, while the task that its last call started runs. */
  private asRepeated(occurrence: Occurrence): Ordered {
    const { access, context, locks, marks, isInTask } = occurrence;
    const { idioms } = this.analysis;
    const isRepeated =
      marks & BEFORE_SPAWN &&
      context.origin === "entry" &&
      locks.length > 0 &&
      idioms.changesInPlace(access) &&
      !idioms.isInSetUp(access);
    return isRepeated ? { marks: marks & ~BEFORE_SPAWN, isInTask } : occurrence;
  }

  /** Of a volatile field, only the writes need a lock. */
  private readonly changingParts = memo((field: Field): readonly Occurrence[] => {
    const { accesses, occurrences } = this.analysis;
    const all = accesses
      .of(field)
      .filter(({ part, isWrite }) => part === "contents" || (field.isVolatile ? isWrite : !field.isFinal));
    const changes = (part: Access["part"]): boolean =>
      all.some(
        (access) =>
          access.part === part &&
          access.isWrite &&
          occurrences.ofAccess(access).some((each) => !isSingleThreaded(each)),
      );
    const changing = new Set((["field", "contents"] as const).filter(changes));
    return all.filter(({ part }) => changing.has(part)).flatMap((access) => occurrences.ofAccess(access));
  });
}

/** How many accesses these are to a reader of the source, for whom `count++` is one. */
export function placesOf(uses: readonly ({ readonly access: Site } | Site)[]): number {
  const sites = uses.map((use) => ("instruction" in use ? use : use.access));
  return groupBy(sites, ({ method }) => method).reduce(
    (sum, group) => sum + new Set(group.map(({ instruction }) => instruction.line || -1 - instruction.id)).size,
    0,
  );
}

/** Leaving a field without a guard costs as much as this many misses, as in section 4.2 of Flanagan and Freund's paper. */
const NO_GUARD_WEIGHT = 3;

/** The paper's weight is fixed. Here it grows with the evidence, or a few misses would outweigh any number of holds. */
export function isPoorGuard(held: number, missed: number): boolean {
  return missed > Math.max(NO_GUARD_WEIGHT, held);
}
