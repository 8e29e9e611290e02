import type { SatSolver } from "./backend.js";
import { costOf, keyOf, truth, type Clause, type Literal, type Problem, type SoftClause } from "./problem.js";
import { Propagator } from "./propagation.js";

/** A model costs `floor`, plus the weight of each of these literals that it makes false. */
export interface Objective {
  floor: number;
  readonly weights: Map<Literal, number>;
}

/** Probing stops here, as it is quadratic when every choice implies every other. */
const PROBING_STEPS = 2_000_000;

export function addWeight({ weights }: Objective, literal: Literal, weight: number): void {
  weights.set(literal, (weights.get(literal) ?? 0) + weight);
}

/**
 * Restates the soft clauses of a satisfiable problem as weighted literals. Those that one choice decides become a
 * price for each of its options; otherwise the solver would need a core for each pair of them that disagree.
 */
export function encodeObjective(solver: SatSolver, problem: Problem): Objective {
  const objective: Objective = { floor: 0, weights: new Map() };
  const unpriced = new Set(problem.soft);
  const propagator = new Propagator(problem);
  propagator.start();
  for (const choice of problem.choices) {
    const options = priceOptions(propagator, problem, choice, unpriced);
    if (options === undefined) break;
    addPrices(solver, objective, options);
  }

  const selectors = new Map<number | string, Literal>();
  for (const { literals, weight } of unpriced) {
    const key = keyOf(literals);
    const selector = selectors.get(key) ?? select(solver, literals);
    selectors.set(key, selector);
    addWeight(objective, selector, weight);
  }
  return objective;
}

/** A literal that implies the clause. */
function select(solver: SatSolver, clause: Clause): Literal {
  if (clause.length === 1) return clause[0];
  const selector = solver.variable();
  solver.add([...clause, -selector]);
  return selector;
}

interface PricedOption {
  readonly option: Literal;
  readonly price: number;
}

/**
 * Takes out of `unpriced` the clauses that propagation decides under every possible option, and prices those options.
 * Undefined, with nothing taken, if the steps for probing run out.
 */
function priceOptions(
  propagator: Propagator,
  { soft }: Problem,
  choice: Clause,
  unpriced: Set<SoftClause>,
): PricedOption[] | undefined {
  const { model, trail } = propagator;
  const start = trail.length;
  const isDecided = ({ literals }: SoftClause): boolean =>
    literals.some((literal) => truth(model, literal) > 0) || literals.every((literal) => truth(model, literal) < 0);
  const probe = <T>(option: Literal, inspect: () => T): T[] => {
    const result = propagator.assume(option) ? [inspect()] : [];
    propagator.undo(start);
    return result;
  };
  const touched = (): SoftClause[] => {
    const indices = trail.slice(start).flatMap((l) => [l, -l].flatMap((either) => propagator.softClausesWith(either)));
    return [...new Set(indices)].map((index) => soft[index]).filter((clause) => unpriced.has(clause));
  };

  let decided: SoftClause[] | undefined;
  for (const option of choice) {
    if (propagator.steps > PROBING_STEPS) return undefined;
    probe(option, () => (decided = (decided ?? touched()).filter(isDecided)));
  }
  const priced = decided ?? [];
  for (const clause of priced) unpriced.delete(clause);
  return choice.flatMap((option) => probe(option, () => ({ option, price: costOf(model, priced) })));
}

/** Each rise in price is paid unless one of the cheaper options is taken. */
function addPrices(solver: SatSolver, objective: Objective, options: PricedOption[]): void {
  options.sort((a, b) => a.price - b.price);
  let paid = options[0].price;
  objective.floor += paid;
  let cheaper: Literal[] = [];
  for (const { option, price } of options) {
    if (price > paid) {
      cheaper = [select(solver, cheaper)];
      addWeight(objective, cheaper[0], price - paid);
      paid = price;
    }
    cheaper.push(option);
  }
}
