import type { Analysis } from "../../analysis/analysis.js";
import { solveForward } from "../../analysis/dataflow.js";
import type { Lock } from "../../analysis/lock.js";
import { Summaries } from "../../analysis/summaries.js";
import type { Discipline } from "../../inference/discipline.js";
import { exceptionalExit } from "../../ir/effects.js";
import type { Body, Instruction } from "../../ir/instruction.js";
import type { Method } from "../../program/declarations.js";
import { memo } from "../../program/memo.js";
import { type Atomicity, equal, evaluate, locksOf, pointwise, substitute, when } from "./conditional.js";
import { CONFINED, InstructionMovers, isAmong } from "./instruction-movers.js";
import { join, type Mover, sequence } from "./mover.js";
import { Purity } from "./purity.js";
import type { SharedState } from "./state.js";

export type Conditional = Atomicity<Lock>;

/** Why a method does not reduce: after `commit`, no other step but left movers may follow, and `culprit` does. */
export interface Irreducible {
  readonly commit: Instruction | undefined;
  readonly culprit: Instruction;
  readonly mover: Mover;
  /** The `monitorenter` of the block that does not reduce, if it is not the whole method. */
  readonly block: Instruction | undefined;
}

/** A summary depends on no more locks than this. The others are taken not to be held. */
const MAX_CONDITIONS = 4;

/** Infers each method's atomicity: the least fixpoint over the call graph (Agarwal and others, section 5). */
export class Movers {
  private readonly purity: Purity | undefined;
  private readonly instructions: InstructionMovers;
  private readonly summaries = new Summaries<Method, Conditional>({
    bottom: "const",
    compute: (method, summaryOf) => this.solve(method, summaryOf),
    equal,
  });

  /** With `ignoresRetries`, a failed round of a retry loop or of a leading wait loop counts as not having happened. */
  constructor(
    private readonly analysis: Analysis,
    discipline: Discipline,
    state: SharedState,
    ignoresRetries: boolean,
  ) {
    this.purity = ignoresRetries ? new Purity(analysis) : undefined;
    this.instructions = new InstructionMovers(analysis, discipline, state, this.purity);
  }

  /** An argument with no lock of its own is taken to be the caller's alone, and so is `this` if `isConfined`. */
  of(method: Method, isConfined: boolean): Conditional {
    return this.resolveConfinement(this.summaries.of(method), isConfined);
  }

  /** For callers that hold these locks and no others. */
  given(method: Method, held: readonly Lock[], isConfined = false): Mover {
    return evaluate(this.of(method, isConfined), (lock) => isAmong(this.analysis, method, lock, held));
  }

  /** The first instruction that breaks reduction in the method, or in the block that `monitorenter` starts. */
  explain(method: Method, held: readonly Lock[], enter?: Instruction): Irreducible | undefined {
    const body = this.analysis.program.body(method);
    if (body === undefined) return undefined;
    const moverOf = memo((instruction: Instruction) =>
      evaluate(
        this.resolveConfinement(
          this.instructions.of({ method, instruction }, (callee) => this.summaries.of(callee)),
          false,
        ),
        (lock) => isAmong(this.analysis, method, lock, held),
      ),
    );
    const isInside = (instruction: Instruction): boolean =>
      enter === undefined ||
      this.analysis.locksets
        .flowOf(method)
        ?.before(instruction)
        ?.holds.some(({ at, max }) => at === enter && max > 0) === true;
    type State = { readonly mover: Mover; readonly commit: Instruction | undefined };
    const start: State = { mover: "const", commit: undefined };
    const states = solveForward<State>(body, {
      entry: start,
      transfer: (instruction, before) => {
        if (!isInside(instruction)) return start;
        const mover = moverOf(instruction);
        const commits = mover === "left" || mover === "atomic";
        return { mover: sequence(before.mover, mover), commit: before.commit ?? (commits ? instruction : undefined) };
      },
      branch: (from, index, state) => (this.purity?.isRetry(method, from, from.successors[index]) ? start : state),
      join: (_, edges) =>
        edges
          .map(({ state }) => state)
          .reduce((a, b) => ({ mover: join(a.mover, b.mover), commit: a.commit ?? b.commit })),
      equal: (a, b) => a.mover === b.mover,
    });
    const reduces = (mover: Mover): boolean => mover !== "compound" && mover !== "error";
    const breaks = (instruction: Instruction): boolean => {
      const before = states[instruction.id]?.mover;
      if (before === undefined || !isInside(instruction) || this.purity?.isDiscarded(method, instruction)) return false;
      // In a loop, the state is compound everywhere once it is anywhere.
      return !reduces(
        sequence(before === "compound" ? "atomic" : before === "error" ? "const" : before, moverOf(instruction)),
      );
    };
    const culprit = body.instructions.find(breaks);
    return (
      culprit && {
        culprit,
        commit: reduces(moverOf(culprit)) ? states[culprit.id]!.commit : undefined,
        mover: moverOf(culprit),
        block: enter,
      }
    );
  }

  private solve(method: Method, summaryOf: (callee: Method) => Conditional): Conditional {
    const body = this.analysis.program.body(method);
    if (body === undefined) return "both";
    const own = body.instructions.map((instruction) => this.instructions.of({ method, instruction }, summaryOf));
    const allowed = new Set([...new Set(own.flatMap((each) => locksOf(each)))].slice(0, MAX_CONDITIONS));
    const bounded = own.map((each) =>
      substitute(each, (lock, otherwise) =>
        allowed.has(lock) ? lock : otherwise === "error" || lock.path.name === CONFINED,
      ),
    );
    const total = bounded.every((each) => each === "const" || each === "both")
      ? bounded.includes("both")
        ? "both"
        : "const"
      : this.alongPaths(method, body, bounded);
    if (!method.isSynchronized) return total;
    const monitor = this.analysis.identity.monitorOf(method);
    const around = (first: Mover, last: Mover): Conditional =>
      pointwise(sequence, pointwise(sequence, first, total), last);
    return when(monitor, around("both", "both"), around("right", "left"));
  }

  /** Loops need no closure of their own: going round until nothing changes computes it. */
  private alongPaths(method: Method, body: Body, own: readonly Conditional[]): Conditional {
    const after = (instruction: Instruction, before: Conditional): Conditional =>
      own[instruction.id] === "const" || this.purity?.isDiscarded(method, instruction)
        ? before
        : pointwise(sequence, before, own[instruction.id]);
    const states = solveForward<Conditional>(body, {
      entry: "const",
      transfer: after,
      branch: (from, index, state) => (this.purity?.isRetry(method, from, from.successors[index]) ? "const" : state),
      // A callee may throw at any point of its work. An unlock does not fail.
      onThrow: (instruction, before) => (instruction.op === "monitorexit" ? undefined : after(instruction, before)),
      join: (_, edges) => edges.reduce<Conditional>((sum, { state }) => pointwise(join, sum, state), "const"),
      equal,
    });
    return body.instructions.reduce<Conditional>((total, instruction) => {
      const before = states[instruction.id];
      const leaves =
        instruction.op === "return" ||
        exceptionalExit(instruction, body) ||
        instruction.block.successors.some(({ id }) => id <= instruction.block.id);
      return before !== undefined && leaves ? pointwise(join, total, after(instruction, before)) : total;
    }, "const");
  }

  private resolveConfinement(atomicity: Conditional, isThisConfined: boolean): Conditional {
    return substitute(atomicity, (lock) =>
      lock.path.name === CONFINED ? isThisConfined || lock.path.root.kind !== "this" : lock,
    );
  }
}
