import type { Access } from "../analysis/accesses.js";
import type { Analysis } from "../analysis/analysis.js";
import { chainOf, type Context } from "../analysis/contexts.js";
import { type Guard, type Holding, holding } from "../analysis/guard.js";
import { memo } from "../analysis/memo.js";
import { conflict, isSingleThreaded, type Occurrence } from "../analysis/occurrences.js";
import { areOrdered } from "../analysis/ordering.js";
import type { Field, JavaClass } from "../program/declarations.js";
import { candidateGuards } from "./candidates.js";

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
  readonly missing: readonly Occurrence[];
}

const MAX_CLIENT_DEPTH = 3;
const MAX_CLIENT_CONTEXTS = 200;

/** Infers which lock guards each field. */
export class Discipline {
  constructor(private readonly analysis: Analysis) {}

  /** The fields that change and that code near a lock uses. The rest cannot have a guard, and cost no SSA. */
  fieldsNearLocks(): Field[] {
    const { program, locksets } = this.analysis;
    const { hierarchy, usage } = program;
    const locking = new Set(
      hierarchy.inputs
        .filter(({ methods }) => methods.some((method) => locksets.takesLocks(method)))
        .map((type) => hierarchy.topLevel(type)),
    );
    const isNearLock = memo((type: JavaClass) =>
      hierarchy.lineage(type.name).some((above) => above.isInput && locking.has(hierarchy.topLevel(above))),
    );
    return hierarchy.inputs.flatMap((type) =>
      type.fields.filter(
        (field) =>
          this.mayChange(field) && (isNearLock(type) || usage.usersOf(field).some((user) => locksets.takesLocks(user))),
      ),
    );
  }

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
    const scores = candidates.map(
      (guard) =>
        new Set(occurrences.filter((each) => this.hold(each, guard) !== "none").map(({ access }) => access)).size,
    );
    const guard = candidates.at(scores.indexOf(Math.max(...scores)));
    const isHeld = (occurrence: Occurrence): boolean => guard !== undefined && this.protects(guard, occurrence);
    return {
      field,
      occurrences,
      guard,
      alternatives: candidates.filter((candidate) => candidate !== guard),
      holding: occurrences.filter(isHeld),
      missing: occurrences.filter((occurrence) => !isHeld(occurrence)),
    };
  });

  hold({ access, locks }: Pick<Occurrence, "access" | "locks">, guard: Guard): Holding {
    return holding(this.analysis.identity, access.method, locks, guard, access.path, access.field.owner);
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
