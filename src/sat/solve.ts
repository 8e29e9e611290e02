import { withSolver } from "./backend.js";
import { branchAndBound } from "./branch-and-bound.js";
import { decompose } from "./components.js";
import { coreGuided, type Optimum } from "./core-guided.js";
import { contradictions } from "./cores.js";
import type { Formula } from "./formula.js";
import { costOf, truth, type Answer, type Clause, type Literal, type Problem } from "./problem.js";

/** What each independent component of a formula may spend. Neither limit depends on the machine. */
export interface Budget {
  /** Propagation steps of branch and bound, after which the component goes to the SAT solver. */
  readonly steps?: number;
  /** Conflicts of the SAT solver in improving on the first model. Each call to it counts as one more. */
  readonly conflicts?: number;
}

export const DEFAULT_BUDGET: Required<Budget> = { steps: 100_000, conflicts: 50_000 };

export interface Solution {
  /** A variable that nothing constrains is false. */
  readonly holds: (literal: Literal) => boolean;
  /** The total weight of the preferences that do not hold. */
  readonly cost: number;
  /** False if a component ran out of budget and kept its best answer. */
  readonly isOptimal: boolean;
  /** Minimal sets of `given` clauses, as ascending indices, that cannot hold. The last of each was dropped. */
  readonly cores: number[][];
  readonly reachedSolver: boolean;
}

/**
 * The cheapest model of each formula, which depends on that formula and the budget alone. Rejects if the required
 * clauses of one are unsatisfiable.
 */
export async function solveAll(formulas: readonly Formula[], budget: Budget = {}): Promise<Solution[]> {
  const batch = new Batch(budget);
  const solutions: Solution[] = [];
  for (const formula of formulas) solutions.push(await batch.solve(formula));
  return solutions;
}

interface Outcome extends Optimum {
  readonly reachedSolver: boolean;
}

function solution({ model, cost, isOptimal, reachedSolver }: Outcome, cores: number[][]): Solution {
  const holds = (literal: Literal): boolean => {
    if (literal === 0 || model[Math.abs(literal)] === undefined) {
      throw new RangeError(`${literal} is not a literal of the solved formula`);
    }
    return truth(model, literal) > 0;
  };
  return { holds, cost, isOptimal, cores, reachedSolver: reachedSolver || cores.length > 0 };
}

/** As `solveAll`, for formulas that come one at a time. */
export class Batch {
  /** The SAT solver's answers by component. The easy components are quicker to solve again than to look up. */
  private readonly solved = new Map<string, Optimum | undefined>();
  private readonly steps: number;
  private readonly conflicts: number;

  constructor({ steps = DEFAULT_BUDGET.steps, conflicts = DEFAULT_BUDGET.conflicts }: Budget = {}) {
    this.steps = steps;
    this.conflicts = conflicts;
  }

  async solve(formula: Formula): Promise<Solution> {
    const { problem, givens } = formula.snapshot();
    const hopeful = await this.optimise(problem, givens);
    if (hopeful !== undefined) return solution(hopeful, []);

    const cores = await withSolver(problem.variableCount, (solver) => contradictions(solver, problem, givens));
    const dropped = new Set(cores.map((core) => core.at(-1)));
    const kept = givens.filter((_, index) => !dropped.has(index));
    const outcome = await this.optimise(problem, kept);
    if (outcome === undefined) throw new Error("the given clauses are unsatisfiable without those that were blamed");
    return solution(outcome, cores);
  }

  /** Undefined if there is no model. */
  private async optimise(problem: Problem, givens: readonly Clause[]): Promise<Outcome | undefined> {
    const parts = decompose({ ...problem, hard: problem.hard.concat(givens) });
    if (parts === undefined) return undefined;
    const model = parts.fixed.map((value) => value || -1);
    let isOptimal = true;
    let reachedSolver = false;
    for (const component of parts.components) {
      const { best, isComplete } = branchAndBound(component, this.steps);
      let answer = best;
      if (!isComplete) {
        const optimum = await this.escalate(component, best);
        reachedSolver = true;
        isOptimal &&= optimum?.isOptimal === true;
        answer = optimum;
      }
      if (answer === undefined) return undefined;
      for (const [index, variable] of component.variables.entries()) model[variable] = answer.model[index + 1];
    }
    return { model, cost: costOf(model, problem.soft), isOptimal, reachedSolver };
  }

  private async escalate(component: Problem, known: Answer | undefined): Promise<Optimum | undefined> {
    const key = JSON.stringify([component.hard, component.choices, component.soft]);
    if (!this.solved.has(key)) {
      const optimum = await withSolver(component.variableCount, (solver) =>
        coreGuided(solver, component, known, this.conflicts),
      );
      this.solved.set(key, optimum);
    }
    return this.solved.get(key);
  }
}
