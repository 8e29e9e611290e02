import type { Analysis } from "../../analysis/analysis.js";
import type { Method } from "../../program/declarations.js";
import type { Site } from "../../program/program.js";
import { type Change, type Changes, ends } from "./changes.js";
import type { Clause } from "./predicates.js";
import type { Referents } from "./referents.js";
import type { Level, Test, Waiter, Waiters } from "./waiters.js";

/** Of the changes that may free a waiter, tells those that plainly owe it a notification. */
export class Dues {
  constructor(
    private readonly analysis: Analysis,
    private readonly waiters: Waiters,
    private readonly referents: Referents,
    private readonly changes: Changes,
  ) {}

  /** `calls` lead to the change, from the outermost. */
  isOwed(change: Change, calls: readonly Site[], waiter: Waiter, clause: Clause): boolean {
    const isFilling = change.outcome === "up" && this.analysis.idioms.isInSetUp(change);
    return (
      !isFilling &&
      this.isAwaited(change, waiter, clause) &&
      !this.isUnderOtherLock([...calls, change], waiter) &&
      !this.isWaitersRecord((calls.at(0) ?? change).method, change, waiter, clause) &&
      !this.stopsShort(change, clause)
    );
  }

  /** The clause is in the condition that stands right before the wait, and is looked at again after it. */
  private isAwaited(change: Change, { levels }: Waiter, clause: Clause): boolean {
    const level = levels.find(({ before }) => before.some(({ isCheck }) => !isCheck));
    if (level === undefined) return true;
    const test = level.before.find(({ clauses }) => clauses.includes(clause));
    if (test === undefined || !(clause.isDecisive || isLast(test, level))) return false;
    const { program } = this.analysis;
    const { header } = level.sequel;
    const direct = test.reads.filter((read) => clause.state.fields.has(program.fieldOf(read)!));
    if (header && (direct.length > 0 ? direct : test.reads).every(({ block }) => block.id < header.id)) return false;
    // A limit that only a helper consults is one input among several to its policy.
    const isLimit = change.outcome === "any" && clause.relation !== "eq" && clause.relation !== "ne";
    return !isLimit || direct.length > 0;
  }

  /** Code that takes some other lock for the change keeps to another protocol than the waiter's. */
  private isUnderOtherLock(sites: readonly Site[], { wait }: Waiter): boolean {
    if (wait.lock === undefined) return false;
    const needed = this.referents.of(wait.method, wait.lock.path);
    const areOthers = sites.flatMap((site) =>
      this.analysis.locksets
        .mayHold(site)
        .map(
          ({ path }) =>
            path.field !== undefined &&
            this.referents.compare(this.referents.of(site.method, path), needed) === "distinct",
        ),
    );
    return areOthers.length > 0 && !areOthers.includes(false);
  }

  /** A count goes down by one where the method has seen that this is not the step which ends the wait. */
  private stopsShort(change: Change, { state, relation, bound }: Clause): boolean {
    if (!change.isByOne || change.outcome !== "down" || typeof bound !== "number") return false;
    if (relation !== "gt" && relation !== "ne") return false;
    return this.waiters
      .testsBefore(change, this.analysis.program.body(change.method)!.blocks[0])
      .flatMap(({ clauses }) => clauses)
      .some(
        (seen) =>
          seen.isDecisive &&
          seen.state === state &&
          seen.bound === bound + 1 &&
          (seen.relation === "ne" || seen.relation === "gt"),
      );
  }

  /** The operation that waits also sets the flag, for good: it records how its own wait went, or that none is needed. */
  private isWaitersRecord(operation: Method, change: Change, { levels }: Waiter, clause: Clause): boolean {
    if (change.outcome === "up" || change.outcome === "down" || clause.bound !== 0 || clause.isPersonal) return false;
    return (
      this.analysis.program.callers(levels.at(-1)!.method).includes(operation) &&
      !this.changes.within(operation).some((other) => other.state === change.state && ends(other, clause) === false)
    );
  }
}

/** No other test stands between this one and the wait. */
function isLast({ instruction, away }: Test, { before }: Level): boolean {
  const next = Math.max(...instruction.block.successors.filter((block) => block !== away).map(({ id }) => id));
  return before.every((other) => other.isCheck || other.instruction.block.id < next);
}
