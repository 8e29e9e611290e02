import type { Analysis } from "../analysis/analysis.js";
import { chainOf } from "../analysis/contexts.js";
import type { Occurrence } from "../analysis/occurrences.js";
import type { Method } from "../program/declarations.js";
import type { FieldDiscipline } from "./discipline.js";
import type { Race } from "./races.js";

/** Methods that only describe an object, for a person. A stale value does no harm there. */
const DESCRIBERS = /^(?:toString|toStringAppendFields|dump\w*|print\w*|describe\w*)$/;

/** Decides which races are worth a person's time. */
export class Harm {
  constructor(private readonly analysis: Analysis) {}

  of(inferred: FieldDiscipline, races: readonly Race[]): readonly Race[] {
    const harmful = races.filter(({ unguarded }) => !this.isHarmless(unguarded, inferred));
    return harmful.length > 0 && this.isDeliberate(inferred, harmful) ? harmful : [];
  }

  private isHarmless({ access, context }: Occurrence, inferred: FieldDiscipline): boolean {
    const { idioms, locksets } = this.analysis;
    const [first] = chainOf(context);
    // Objects that an owner guards are often taken out of its structure first. Only a path from the owner shows otherwise.
    if (
      inferred.guard!.locks[0].path.root.kind === "foreign" &&
      !(access.path?.root.kind === "this" && access.path.length > 0)
    )
      return true;
    if (access.isWrite) return false;
    if (access.part === "contents") {
      // A snapshot of an array that was taken under the lock.
      return (
        access.field.type.startsWith("[") &&
        locksets.mayHold({ method: access.method, instruction: access.load }).length > 0
      );
    }
    if (DESCRIBERS.test(first.method.name)) return true;
    const writes = inferred.occurrences.filter((other) => other.access.isWrite && other.access.part === "field");
    if (writes.every((write) => idioms.isLazyInitialization(write.access))) return true;
    // A peek that is repeated under the lock.
    return inferred.holding.some(
      (other) =>
        other.access.method === access.method &&
        other.context === context &&
        other.access.part === "field" &&
        !other.access.isWrite &&
        other.access.instruction.id > access.instruction.id &&
        this.isOnlyTested(access),
    );
  }

  private isOnlyTested({ method, instruction }: Occurrence["access"]): boolean {
    return this.analysis.program
      .instructions(method)
      .some(({ op, args }) => (op === "if" || op === "compare") && args.includes(instruction.result));
  }

  /** The lock is there for this field, and does not just happen to be held around some of its accesses. */
  private isDeliberate({ holding, missing }: FieldDiscipline, races: readonly Race[]): boolean {
    const { idioms } = this.analysis;
    const unguarded = races.map((race) => race.unguarded);
    const alwaysLocked = holding.filter(({ access }) => !missing.some((other) => other.access === access));
    const locked = entriesOf(holding);
    const unlocked = entriesOf(unguarded);
    const lockedWrites = holding.filter(({ access }) => access.isWrite);
    const unlockedWrites = unguarded.filter(({ access }) => access.isWrite);
    if (unlockedWrites.some(({ locks }) => locks.some(({ mode }) => mode === "read"))) return true;
    if (lockedWrites.length === 0) {
      const isProperty =
        unlockedWrites.every(({ access }) => idioms.isSetter(access)) && unlockedWrites.length < unguarded.length;
      return (
        alwaysLocked.length > 0 &&
        locked >= unlocked &&
        (locked >= 2 ? !isProperty : unlockedWrites.some(({ access }) => !idioms.isSetter(access)))
      );
    }
    const changesInPlace = lockedWrites.some(({ access }) => access.part === "contents" || idioms.isUpdate(access));
    return changesInPlace ? 2 * locked >= unlocked : locked >= unlocked;
  }
}

function entriesOf(occurrences: readonly Occurrence[]): number {
  return new Set<Method>(occurrences.map(({ access }) => access.method)).size;
}
