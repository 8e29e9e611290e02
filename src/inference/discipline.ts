import type { Access } from "../analysis/accesses.js";
import type { Analysis } from "../analysis/analysis.js";
import { chainOf, type Context } from "../analysis/contexts.js";
import { type Guard, type Holding, holding } from "../analysis/guard.js";
import { memo } from "../program/memo.js";
import { conflict, isSingleThreaded, type Occurrence } from "../analysis/occurrences.js";
import { areOrdered } from "../analysis/ordering.js";
import type { Field, JavaClass, Method } from "../program/declarations.js";
import { candidateGuards, isStable } from "./candidates.js";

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

const MAX_CLIENT_DEPTH = 3;
const MAX_CLIENT_CONTEXTS = 200;

/** Infers which lock guards each field. */
export class Discipline {
  constructor(private readonly analysis: Analysis) {}

  /** The fields that change and that code uses near a lock. The rest have no guard of their own, and cost no SSA. */
  fieldsNearLocks(): Field[] {
    const { hierarchy, usage } = this.analysis.program;
    return hierarchy.inputs.flatMap((type) =>
      type.fields.filter((field) => this.mayChange(field) && usage.usersOf(field).some(this.isNearLock)),
    );
  }

  /** It takes a lock, or a caller in the class that it is part of may hold one. Judged without SSA. */
  private readonly isNearLock = memo((user: Method): boolean => {
    const { program, locksets, entrances, declared } = this.analysis;
    const methods = new Set([user]);
    for (const method of methods) {
      if (locksets.takesLocks(method) || declared.on(method).length > 0) return true;
      if (method.isConstructor || entrances.isPublic(method)) continue;
      const creators = method.owner.isLocal ? program.usage.creatorsOf(method.owner.name) : [];
      for (const caller of [...program.callers(method), ...creators]) {
        if (locksets.takesLocks(caller) || program.hierarchy.isPartOf(method.owner, caller.owner)) methods.add(caller);
      }
      // A lambda may be handed to a method that runs it under a lock.
      const isCallback = method.isLambdaBody || method.owner.isLocal;
      if (isCallback && program.hierarchy.enclosingClasses(method.owner).some(this.hasLockingMethod)) return true;
    }
    return false;
  });

  private readonly hasLockingMethod = memo((type: JavaClass): boolean =>
    this.analysis.program.hierarchy
      .lineage(type.name)
      .some(({ methods }) => methods.some((method) => this.analysis.locksets.takesLocks(method))),
  );

  /** Judged without SSA. */
  mayChange(field: Field): boolean {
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
  }

  readonly of = memo((field: Field): FieldDiscipline => {
    const occurrences = this.changingParts(field);
    const candidates = candidateGuards(this.analysis, field, occurrences);
    const scores = candidates.map((guard) => this.score(guard, occurrences));
    const guard = candidates.at(scores.indexOf(Math.max(...scores)));
    const isHeld = (occurrence: Occurrence): boolean => guard !== undefined && this.protects(guard, occurrence);
    return {
      field,
      occurrences,
      guard,
      alternatives: candidates.filter((candidate) => candidate !== guard),
      holding: occurrences.filter(isHeld),
      deliberate: occurrences.filter((each) => guard !== undefined && this.isDeliberate(each, guard)),
      missing: occurrences.filter((occurrence) => !isHeld(occurrence)),
    };
  });

  hold({ access, locks }: Pick<Occurrence, "access" | "locks">, guard: Guard): Holding {
    return holding(this.analysis.identity, access.method, locks, guard, access.path, access.field.owner);
  }

  /** The guard is held, and was taken by code that the field's class is part of, or on the field's very object. */
  isDeliberate({ access, context, locks }: Occurrence, guard: Guard): boolean {
    const { identity, locksets, program } = this.analysis;
    const { method, field, path } = access;
    if (locks.length === 0 || !isStable(this.analysis, guard)) return false;
    const isAtHome = program.hierarchy.isPartOf(field.owner, method.owner);
    const near = [...context.near, ...locksets.mayHold(access)].filter(
      (lock) => locks.includes(lock) && (isAtHome || (path !== undefined && lock.path.startsWith(path))),
    );
    return holding(identity, method, near, guard, path, field.owner, true) !== "none";
  }

  /** An access counts for more if it holds the guard in every context, and for most if it does so on purpose. */
  private score(guard: Guard, occurrences: readonly Occurrence[]): number {
    const accessesOf = (some: readonly Occurrence[]): number => new Set(some.map(({ access }) => access)).size;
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
    if (!conflict(a.access, b.access) || isSingleThreaded(a) || isSingleThreaded(b) || areOrdered(a, b)) return false;
    const { guard, alternatives } = this.of(a.access.field);
    return ![...(guard ? [guard] : []), ...alternatives].some((each) => {
      const holds = [this.hold(a, each), this.hold(b, each)];
      return !holds.includes("none") && holds.includes("exclusive");
    });
  }

  /**
   * What the other classes do that call the public method where an occurrence starts: whether they all hold the guard,
   * as clients of a class that leaves locking to them do, or there are none.
   */
  clientsOf({ access, context }: Occurrence, guard: Guard): "hold" | "do-not-hold" | "absent" {
    const budget = { left: MAX_CLIENT_CONTEXTS };
    const judge = (below: Context, depth: number): ReturnType<Discipline["clientsOf"]> => {
      let verdict: ReturnType<Discipline["clientsOf"]> = "absent";
      for (const outer of this.analysis.contexts.withOutsideCallers(below)) {
        const occurrence = this.analysis.occurrences.in(access, outer);
        if (
          occurrence === undefined ||
          isSingleThreaded(occurrence) ||
          outer.origin === "unknown" ||
          outer.origin === "callback"
        )
          continue;
        const canLookUp = outer.origin === "entry" && depth < MAX_CLIENT_DEPTH && budget.left-- > 0;
        if (!this.protects(guard, occurrence) && !(canLookUp && judge(outer, depth + 1) === "hold"))
          return "do-not-hold";
        verdict = "hold";
      }
      return verdict;
    };
    return chainOf(context)[0].origin === "entry" ? judge(context, 1) : "do-not-hold";
  }

  private changingParts(field: Field): Occurrence[] {
    const { accesses, occurrences } = this.analysis;
    const all = accesses.of(field).filter(({ part }) => part === "contents" || !(field.isVolatile || field.isFinal));
    const changes = (part: Access["part"]): boolean =>
      all.some(
        (access) =>
          access.part === part &&
          access.isWrite &&
          occurrences.ofAccess(access).some((each) => !isSingleThreaded(each)),
      );
    const changing = new Set((["field", "contents"] as const).filter(changes));
    return all.filter(({ part }) => changing.has(part)).flatMap((access) => occurrences.ofAccess(access));
  }
}
