import type { Access } from "../../analysis/accesses.js";
import type { Analysis } from "../../analysis/analysis.js";
import { constantTruth, truthsOnWayTo } from "../../analysis/conditions.js";
import { chainOf, startOf } from "../../analysis/contexts.js";
import type { Occurrence } from "../../analysis/occurrences.js";
import { dominatorsOf } from "../../ir/dominators.js";
import { canReach } from "../../ir/reachability.js";
import type { Site } from "../../program/program.js";
import type { Discipline, FieldDiscipline } from "../../inference/discipline.js";

/** Recognises the ways in which careful code does without a field's guard on purpose. */
export class Protocols {
  constructor(
    private readonly analysis: Analysis,
    private readonly discipline: Discipline,
  ) {}

  cover(unguarded: Occurrence, inferred: FieldDiscipline): boolean {
    const { access } = unguarded;
    const rivals = inferred.deliberate.filter(
      (other) => other.access !== access && this.discipline.canRace(unguarded, other),
    );
    return (
      rivals.length > 0 &&
      (this.isBehindGate(unguarded, rivals) ||
        this.isBeforeItsThread(access, rivals) ||
        this.isAfterVolatile(access, rivals) ||
        this.isLastTurn(access, rivals) ||
        this.isUnderOtherHalf(unguarded, inferred))
    );
  }

  /** On the way here a flag was set for good under a lock, and the other side goes on only if it finds it unset. */
  private isBehindGate({ access, context }: Occurrence, rivals: readonly Occurrence[]): boolean {
    const { accesses, idioms, locksets, program } = this.analysis;
    const isClosing = (store: Access): boolean =>
      idioms.storesConstant(store) && constantTruth(program.body(store.method)!, store.instruction.args.at(-1)!)!;
    const gates = wayTo({ access, context }).flatMap(({ method, instruction }) =>
      accesses
        .in(method)
        .filter(
          (store) =>
            store.field.descriptor === "Z" &&
            store.field !== access.field &&
            isClosing(store) &&
            locksets.mayHold(store).length > 0 &&
            dominatorsOf(program.body(method)!).precedes(store.instruction, instruction),
        ),
    );
    return gates.some(({ field }) => {
      const staysClosed = accesses
        .of(field)
        .every((each) => !each.isWrite || each.method.isConstructor || isClosing(each));
      const isWhileOpen = ({ method, instruction: { block } }: Site): boolean => {
        const body = program.body(method)!;
        return truthsOnWayTo(body, block, block).some(({ value, isTrue }) => {
          const load = body.definitions[value];
          return (
            !isTrue &&
            load &&
            program.fieldOf(load) === field &&
            locksets.mayHold({ method, instruction: load }).length > 0
          );
        });
      };
      return staysClosed && rivals.every((rival) => wayTo(rival).some(isWhileOpen));
    });
  }

  /** The other side is a task that only this method makes, and has not made yet. */
  private isBeforeItsThread(access: Access, rivals: readonly Occurrence[]): boolean {
    const { program, idioms } = this.analysis;
    if (access.field.isStatic || idioms.changesInPlace(access)) return false;
    return rivals.every(({ context }) => {
      const { name } = startOf(context).method.owner;
      const [maker, ...others] = program.usage.creatorsOf(name);
      return (
        context.origin === "thread" &&
        maker === access.method &&
        others.length === 0 &&
        program.creationsIn(maker, name).every((creation) => !canReach(creation, access.instruction))
      );
    });
  }

  /** A number is read after a volatile count of the same object, which its writers keep up too. */
  private isAfterVolatile(read: Access, rivals: readonly Occurrence[]): boolean {
    const { accesses, program } = this.analysis;
    if (read.isWrite || read.field.descriptor !== "I") return false;
    return accesses
      .in(read.method)
      .some(
        ({ field, isWrite, instruction }) =>
          field.isVolatile &&
          !isWrite &&
          field.descriptor === "I" &&
          field.owner === read.field.owner &&
          instruction.id < read.instruction.id &&
          rivals.some(({ access }) => program.storesIn(access.method, field).length > 0),
      );
  }

  /** Only this method writes the field, and what it found under the lock has told it to go on and read it. */
  private isLastTurn(read: Access, rivals: readonly Occurrence[]): boolean {
    const { program, locksets } = this.analysis;
    const { method, instruction, field } = read;
    if (read.isWrite || field.descriptor.length > 1 || rivals.some(({ access }) => access.method !== method))
      return false;
    const body = program.body(method)!;
    return truthsOnWayTo(body, instruction.block, instruction.block).some(({ value }) => {
      const verdict = body.definitions[value];
      return verdict !== undefined && locksets.mayHold({ method, instruction: verdict }).length > 0;
    });
  }

  /** Two locks divide an array, as in a two-lock queue: each is used alone, and both are taken for the whole. */
  private isUnderOtherHalf(unguarded: Occurrence, { alternatives, deliberate, field }: FieldDiscipline): boolean {
    return (
      unguarded.access.part === "contents" &&
      field.type.startsWith("[") &&
      alternatives.some(
        (other) =>
          this.discipline.isDeliberate(unguarded, other) &&
          this.discipline.protects(other, unguarded) &&
          deliberate.some((each) => this.discipline.isDeliberate(each, other)) &&
          deliberate.some((each) => !this.discipline.protects(other, each)),
      )
    );
  }
}

/** The calls that lead to an access, and the access. */
function wayTo({ access, context }: Pick<Occurrence, "access" | "context">): Site[] {
  return [...chainOf(context).flatMap(({ caller }) => caller?.call ?? []), access];
}
