import type { SatSolver } from "./backend.js";
import { addConstraints } from "./cardinality.js";
import type { Clause, Literal, Problem } from "./problem.js";

/**
 * Shrinks the core of the solver's last call by leaving out one member at a time, from the end. The result is minimal
 * unless a trial needed more than the conflicts that `allowance` gave it.
 */
export function minimalCore(solver: SatSolver, allowance: () => number): Literal[] {
  let untried = solver.core();
  const needed: Literal[] = [];
  for (let member = untried.pop(); member !== undefined; member = untried.pop()) {
    const others = [...untried, ...needed];
    if (others.length > 0 && solver.solve(others, allowance()) === "unsatisfiable") {
      const used = new Set(solver.core());
      untried = untried.filter((literal) => used.has(literal));
    } else {
      needed.unshift(member);
    }
  }
  return needed;
}

/**
 * Minimal sets of `givens`, as ascending indices, that contradict the problem's constraints. Without the last member
 * of each, the rest can hold. No budget applies: a core that is not minimal would blame the innocent.
 */
export function contradictions(solver: SatSolver, problem: Problem, givens: readonly Clause[]): number[][] {
  addConstraints(solver, problem);
  if (solver.solve([], Infinity) === "unsatisfiable") throw new Error("the required clauses are unsatisfiable");
  const selectors = givens.map((clause) => {
    const selector = solver.variable();
    solver.add([...clause, -selector]);
    return selector;
  });
  const kept = new Map(selectors.map((selector, index) => [selector, index]));
  const cores: number[][] = [];
  while (solver.solve([...kept.keys()], Infinity) === "unsatisfiable") {
    const core = minimalCore(solver, () => Infinity);
    cores.push(core.flatMap((selector) => kept.get(selector) ?? []));
    kept.delete(core[core.length - 1]);
  }
  return cores;
}
