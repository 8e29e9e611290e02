import type { Method } from "../../program/declarations.js";
import type { Site } from "../../program/program.js";
import { type Change, ends } from "./changes.js";
import type { Clause } from "./predicates.js";
import type { WaitFacts } from "./wait-facts.js";
import type { Level, Test, Waiter } from "./waiters.js";

/** Of the changes that may free a waiter, tells those that plainly owe it a notification. */
export class Dues {
  constructor(private readonly facts: WaitFacts) {}

  /** `calls` lead to the change, from the outermost. */
  isOwed(change: Change, calls: readonly Site[], waiter: Waiter, clause: Clause): boolean {
    const isFilling = change.outcome === "up" && this.facts.analysis.idioms.isInSetUp(change);
    return (
      !isFilling &&
      (this.facts.analysis.monitoring.isSelfContained(change.method.owner) ||
        !this.restsOnProtocol(change, calls, waiter)) &&
      this.isAwaited(change, waiter, clause) &&
      !this.isUnderOtherLock([...calls, change], waiter) &&
      !this.isWaitersRecord((calls.at(0) ?? change).method, change, waiter, clause) &&
      !this.stopsShort(change, clause)
    );
  }

  /**
   * Whether anyone waits at that moment is up to the code around the class: the waiting operation makes the change itself,
   * or only the package could ask for it and does not, or it records an object where the wait has another way out.
   */
  private restsOnProtocol(change: Change, calls: readonly Site[], { levels, clauses }: Waiter): boolean {
    const { method } = calls.at(0) ?? change;
    const isUnused = method.visibility === "package" && this.facts.analysis.program.callers(method).length === 0;
    const isRecord = [...change.state.fields].every(({ descriptor }) => descriptor.startsWith("L"));
    return (
      isUnused ||
      levels.some((level) => level.method === change.method) ||
      (change.state.part === "field" && isRecord && clauses.some(({ state }) => state !== change.state))
    );
  }

  /** The clause is in the condition that stands right before the wait, and is looked at again after it. */
  private isAwaited(change: Change, { levels }: Waiter, clause: Clause): boolean {
    const level = levels.find(({ before }) => before.some(({ isCheck }) => !isCheck));
    if (level === undefined) return true;
    const test = level.before.find(({ clauses }) => clauses.includes(clause));
    if (test === undefined || !(clause.isDecisive || isLast(test, level))) return false;
    const { program } = this.facts.analysis;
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
    const needed = this.facts.referents.of(wait.method, wait.lock.path);
    const areOthers = sites.flatMap((site) =>
      this.facts.analysis.locksets
        .mayHold(site)
        .map(
          ({ path }) =>
            path.field !== undefined &&
            this.facts.referents.compare(this.facts.referents.of(site.method, path), needed) === "distinct",
        ),
    );
    return areOthers.length > 0 && !areOthers.includes(false);
  }

  /** A count goes down by one where the method has seen that this is not the step which ends the wait. */
  private stopsShort(change: Change, { state, relation, bound }: Clause): boolean {
    if (!change.isByOne || change.outcome !== "down" || typeof bound !== "number") return false;
    if (relation !== "gt" && relation !== "ne") return false;
    return this.facts.waiters
      .testsBefore(change, this.facts.analysis.program.body(change.method)!.blocks[0])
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
      this.facts.analysis.program.callers(levels.at(-1)!.method).includes(operation) &&
      !this.facts.changes
        .within(operation)
        .some((other) => other.state === change.state && ends(other, clause) === false)
    );
  }
}

/** No other test stands between this one and the wait. */
function isLast({ instruction, away }: Test, { before }: Level): boolean {
  const next = Math.max(...instruction.block.successors.filter((block) => block !== away).map(({ id }) => id));
  return before.every((other) => other.isCheck || other.instruction.block.id < next);
}
