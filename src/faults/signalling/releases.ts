import { dominatorsOf, postDominatorsOf } from "../../ir/dominators.js";
import type { Instruction } from "../../ir/instruction.js";
import { canReach } from "../../ir/reachability.js";
import type { Method } from "../../program/declarations.js";
import { indexBy } from "../../program/group-by.js";
import { memo } from "../../program/memo.js";
import type { Site } from "../../program/program.js";
import { type Change, ends } from "./changes.js";
import { type Clause, NEGATED } from "./predicates.js";
import { MAX_PEERS } from "./signals.js";
import type { WaitFacts } from "./wait-facts.js";
import type { Level, Waiter } from "./waiters.js";

/** Tells the changes that a waiter must hear of from those that only touch the same state. */
export class Releases {
  constructor(private readonly facts: WaitFacts) {}

  /** The change can let a thread go on that is waiting on this clause. */
  frees(change: Change, waiter: Waiter, clause: Clause): boolean {
    if (!(ends(change, clause) ?? this.isPresumed(change, waiter, clause))) return false;
    // A setting such as a timeout takes effect the next time round.
    const isThreshold = !clause.isDecisive && clause.relation !== "eq" && clause.relation !== "ne";
    const isArgument = (): boolean => change.instruction.args.at(-1)! < change.method.parameterTypes.length;
    if (change.outcome === "any" && isArgument() && (waiter.wait.isTimed || isThreshold)) return false;
    const keepsWaiting = (other: Clause): boolean => other.state === clause.state && ends(change, other) === false;
    if (!clause.isDecisive && typeof change.outcome === "number" && waiter.clauses.some(keepsWaiting)) return false;
    return (
      this.isNear(change, waiter) &&
      this.isShared(change) &&
      !this.isWaitersOwn(change, waiter) &&
      !this.lowersOwnFlag(change, waiter, clause) &&
      !this.isOffset(change, waiter, clause) &&
      !this.isAlreadyOver(change, clause)
    );
  }

  /** Where the direction is unknown: nothing ever notifies, or this is the other end of a ring, which waits as well. */
  private isPresumed({ method }: Change, { referent, levels }: Waiter, { relation, bound }: Clause): boolean {
    if (this.facts.signals.notifying(referent).length === 0) return true;
    if (relation !== "eq" || bound !== "unknown" || levels.some((level) => level.method === method)) return false;
    return this.facts.waiters.on(referent).some((other) => other.levels.some((level) => level.method === method));
  }

  /** Code that knows nothing of the waiter cannot be expected to wake it. */
  private isNear(change: Change, { levels, wait, referent }: Waiter): boolean {
    const { program, locksets } = this.facts.analysis;
    const home = program.hierarchy.topLevel(change.method.owner);
    const isKin = ({ method }: Site): boolean =>
      program.hierarchy.topLevel(method.owner) === home ||
      program.hierarchy.isSubtype(change.method.owner.name, method.owner.name);
    if (levels.some(isKin)) return true;
    return (
      !wait.isCondition &&
      locksets
        .mayHold(change)
        .some(
          ({ path }) => this.facts.referents.compare(this.facts.referents.of(change.method, path), referent) === "same",
        )
    );
  }

  private isShared(change: Change): boolean {
    const { occurrences, program } = this.facts.analysis;
    const { method, instruction, state } = change;
    const touch = state.part === "field" ? instruction : program.body(method)!.definitions[instruction.args[0]];
    const access = this.accessesIn(method).get(touch)?.[0];
    return access ? occurrences.ofAccess(access).length > 0 : !method.isConstructor && !method.isClassInitializer;
  }

  private readonly accessesIn = memo((method: Method) =>
    indexBy(this.facts.analysis.accesses.in(method), ({ instruction }): Instruction | undefined => instruction),
  );

  /** The change is made on the way to the wait, or by the only thread that waits. */
  private isWaitersOwn({ method, instruction }: Change, { levels }: Waiter): boolean {
    const dominators = dominatorsOf(this.facts.analysis.program.body(method)!);
    const isBesideWait = (level: Level): boolean =>
      level.method === method &&
      (level.instruction.block.handlers.some(
        ({ type, block }) => type !== undefined && dominators.dominates(block, instruction.block),
      ) ||
        this.isInWaitLoop(instruction, level));
    if (levels.some(isBesideWait)) return true;
    const roots = new Set([levels.at(-1)!.method, method].flatMap(this.facts.callers.threadsOf));
    return roots.size === 1 && !roots.has(undefined);
  }

  /** The thread raised a flag, waited for someone to lower it, and lowers it on every other way out as well. */
  private lowersOwnFlag(change: Change, { levels }: Waiter, clause: Clause): boolean {
    const wait = levels.find(({ method }) => method === change.method)?.instruction;
    if (wait === undefined || typeof change.outcome !== "number") return false;
    const alike = this.facts.changes
      .in(change.method)
      .slice(0, MAX_PEERS)
      .filter(({ state }) => state === change.state);
    const raises = alike.filter((other) => ends(other, clause) === false);
    const later = alike.filter(({ instruction }) => canReach(wait, instruction));
    return raises.length > 0 && later.length > 0 && !later.some((other) => raises.includes(other));
  }

  /** It runs only where the condition has been found false, just before or after the wait. */
  private isInWaitLoop({ block }: Instruction, { method, instruction, sequel, before }: Level): boolean {
    const dominators = dominatorsOf(this.facts.analysis.program.body(method)!);
    const test = before.at(-1)?.instruction.block;
    if (sequel.header === undefined || test === undefined || !dominators.dominates(test, block) || block === test)
      return false;
    return dominators.dominates(block, instruction.block) || dominators.dominates(instruction.block, block);
  }

  /** The method has seen that the clause is false, so no thread is waiting on it. */
  private isAlreadyOver(change: Change, { state, relation, bound }: Clause): boolean {
    const [entry] = this.facts.analysis.program.body(change.method)!.blocks;
    if (relation === undefined || (typeof bound === "string" && bound !== "limit")) return false;
    const isUndone = this.facts.changes
      .in(change.method)
      .slice(0, MAX_PEERS)
      .some(
        (other) =>
          other.state === state &&
          other.instruction.id < change.instruction.id &&
          canReach(other.instruction, change.instruction),
      );
    return (
      !isUndone &&
      this.facts.waiters
        .testsBefore(change, entry)
        .some(({ clauses }) =>
          clauses.some(
            (seen) =>
              seen.isDecisive && seen.state === state && seen.relation === NEGATED[relation] && seen.bound === bound,
          ),
        )
    );
  }

  /** The same step also changes the condition the other way, as when a waiting writer becomes the active one. */
  private isOffset(change: Change, { clauses }: Waiter, clause: Clause): boolean {
    const { method, instruction } = change;
    const body = this.facts.analysis.program.body(method)!;
    return this.facts.changes
      .in(method)
      .slice(0, MAX_PEERS)
      .some((other) => {
        if (other.state !== change.state && clause.isDecisive) return false;
        if (other === change || !clauses.some((each) => each.state === other.state && ends(other, each) === false))
          return false;
        const [from, to] = [instruction, other.instruction];
        if (other.state !== change.state) return canReach(from, to) || canReach(to, from);
        if (!this.isOneHold(method, from, to)) return false;
        if (from.id < to.id) return postDominatorsOf(body).postDominates(to.block, from.block);
        const waitsBetween = this.facts.signals
          .in(method)
          .slice(0, MAX_PEERS)
          .some(({ kind, instruction: wait }) => kind === "wait" && canReach(to, wait) && canReach(wait, from));
        return !waitsBetween && dominatorsOf(body).precedes(to, from);
      });
  }

  private isOneHold(method: Method, a: Instruction, b: Instruction): boolean {
    const flow = this.facts.analysis.locksets.flowOf(method);
    const [first, second] = [a, b].map((each) => flow?.before(each)?.holds.at(-1));
    return first?.lock === second?.lock && first?.at === second?.at;
  }
}
