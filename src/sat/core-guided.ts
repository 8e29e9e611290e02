import type { SatSolver } from "./backend.js";
import { addConstraints, Totalizer } from "./cardinality.js";
import { minimalCore } from "./cores.js";
import { addWeight, encodeObjective, type Objective } from "./objective.js";
import { costOf, type Answer, type Literal, type Problem } from "./problem.js";

export interface Optimum extends Answer {
  readonly isOptimal: boolean;
}

/** What one attempt to shrink a core may spend. */
const TRIAL_CONFLICTS = 200;

/** A stratum holds the weights down to this fraction of its heaviest. */
const STRATUM_RATIO = 2;

/**
 * Weighted MaxSAT by OLL (Morgado, Dodaro and Marques-Silva, CP 2014). Undefined if the problem has no model. The
 * budget starts once there is one, so that there is always an answer to keep.
 */
export function coreGuided(
  solver: SatSolver,
  problem: Problem,
  known: Answer | undefined,
  conflicts: number,
): Optimum | undefined {
  addConstraints(solver, problem);
  if (known === undefined && solver.solve([], Infinity) === "unsatisfiable") return undefined;
  return new Descent(solver, problem, known ?? answerOf(solver, problem), solver.conflicts + conflicts).run();
}

function answerOf(solver: SatSolver, { soft }: Problem): Answer {
  const model = solver.model();
  return { model, cost: costOf(model, soft) };
}

/** Says that fewer than `count` members of a core are false. */
interface Bound {
  readonly totalizer: Totalizer;
  readonly count: number;
}

/** Raises the objective's floor with each core and lowers `best` with each model, until they meet. */
class Descent {
  private readonly objective: Objective;
  private readonly bounds = new Map<Literal, Bound>();

  constructor(
    private readonly solver: SatSolver,
    private readonly problem: Problem,
    private best: Answer,
    private readonly conflictLimit: number,
  ) {
    this.objective = encodeObjective(solver, problem);
    for (const literal of this.objective.weights.keys()) solver.lean(literal);
  }

  run(): Optimum {
    const { solver, objective } = this;
    let threshold = this.stratumBelow(Infinity);
    // Cores are relaxed only when the rest is satisfiable (Berg and Järvisalo, CP 2017). That keeps the calls easy,
    // and gives a model in every round.
    let unrelaxed: { core: Literal[]; weight: number }[] = [];
    while (objective.floor < this.best.cost) {
      const status = solver.solve(this.assumptions(threshold), this.allowance());
      if (status === "unknown") return { ...this.best, isOptimal: false };
      if (status === "unsatisfiable") {
        const core = minimalCore(solver, () => Math.min(TRIAL_CONFLICTS, this.allowance()));
        unrelaxed.push({ core, weight: this.pay(core) });
        continue;
      }
      const answer = answerOf(solver, this.problem);
      if (answer.cost < this.best.cost) this.best = answer;
      if (unrelaxed.length === 0) threshold = this.stratumBelow(threshold);
      for (const { core, weight } of unrelaxed) this.relax(core, weight);
      unrelaxed = [];
      this.harden();
    }
    return { ...this.best, isOptimal: true };
  }

  private allowance(): number {
    return this.conflictLimit - this.solver.conflicts;
  }

  private stratumBelow(threshold: number): number {
    let heaviest = 0;
    for (const weight of this.objective.weights.values()) if (weight < threshold) heaviest = Math.max(heaviest, weight);
    return heaviest / STRATUM_RATIO;
  }

  /** The heaviest come first, so that cores are drawn from them and shed their light members. */
  private assumptions(threshold: number): Literal[] {
    const stratum = [...this.objective.weights].filter(([, weight]) => weight >= threshold);
    return stratum.sort((a, b) => b[1] - a[1]).map(([literal]) => literal);
  }

  /** Some member of a core is false, so the lightest weight moves from each of them to the floor. Returns that weight. */
  private pay(core: readonly Literal[]): number {
    const { weights } = this.objective;
    const held = core.map((literal) => weights.get(literal) ?? 0);
    const lightest = held.reduce((a, b) => Math.min(a, b));
    core.forEach((literal, index) => {
      if (held[index] === lightest) weights.delete(literal);
      else weights.set(literal, held[index] - lightest);
    });
    this.objective.floor += lightest;
    return lightest;
  }

  /** The floor has paid for one false member; every further one costs the same again. */
  private relax(core: readonly Literal[], weight: number): void {
    const violations = core.map((literal) => -literal);
    this.solver.add(violations);
    for (const literal of core) {
      const bound = this.bounds.get(literal);
      if (bound !== undefined) this.addBound(bound.totalizer, bound.count + 1, weight);
    }
    this.addBound(new Totalizer(this.solver, violations), 2, weight);
  }

  private addBound(totalizer: Totalizer, count: number, weight: number): void {
    const reached = totalizer.atLeast(count);
    if (reached === undefined) return;
    this.bounds.set(-reached, { totalizer, count });
    addWeight(this.objective, -reached, weight);
  }

  /** A literal that weighs more than the gap between the floor and `best` holds in every optimal model. */
  private harden(): void {
    const { weights, floor } = this.objective;
    for (const [literal, weight] of weights) {
      if (floor + weight <= this.best.cost) continue;
      this.solver.add([literal]);
      weights.delete(literal);
    }
  }
}
