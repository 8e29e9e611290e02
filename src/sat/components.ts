import { satisfies, truth, type Clause, type Literal, type Model, type Problem, type SoftClause } from "./problem.js";
import { Propagator } from "./propagation.js";

/** A part of a problem that shares no variable with the rest. Its own variables count from 1, in the same order. */
export interface Component extends Problem {
  /** The whole problem's name for variable `v` is `variables[v - 1]`. */
  readonly variables: readonly number[];
}

interface GrowingComponent {
  variableCount: number;
  variables: number[];
  hard: Clause[];
  choices: Clause[];
  soft: SoftClause[];
}

/**
 * Propagates the unit clauses and splits what they leave open. A variable that is neither fixed nor in a component
 * may take any value. Undefined if propagation alone refutes the problem.
 */
export function decompose(problem: Problem): { fixed: Model; components: Component[] } | undefined {
  const propagator = new Propagator({ ...problem, soft: [] });
  if (!propagator.start()) return undefined;
  const fixed = propagator.model;
  const isOpen = (clause: Clause): boolean => !satisfies(fixed, clause) && clause.some((l) => truth(fixed, l) === 0);
  const hard = problem.hard.filter(isOpen);
  const choices = problem.choices.filter(isOpen);
  const soft = problem.soft.filter(({ literals }) => isOpen(literals));

  const parent = connect(fixed, [...hard, ...choices, ...soft.map(({ literals }) => literals)]);
  const components: GrowingComponent[] = [];
  const componentOf = new Array<GrowingComponent>(fixed.length);
  const renamed = new Int32Array(fixed.length);
  for (let variable = 1; variable < fixed.length; variable++) {
    if (parent[variable] === 0) continue;
    if (parent[variable] === variable) {
      componentOf[variable] = { variableCount: 0, variables: [], hard: [], choices: [], soft: [] };
      components.push(componentOf[variable]);
    }
    const component = (componentOf[variable] = componentOf[parent[variable]]);
    renamed[variable] = component.variableCount = component.variables.push(variable);
  }

  const isFree = (literal: Literal): boolean => truth(fixed, literal) === 0;
  const rename = (literal: Literal): Literal => Math.sign(literal) * renamed[Math.abs(literal)];
  const homeOf = (clause: Clause): GrowingComponent => componentOf[Math.abs(clause.find(isFree)!)];
  const moved = (clause: Clause): Clause => (clause.every(isFree) ? clause : clause.filter(isFree)).map(rename);
  for (const clause of hard) homeOf(clause).hard.push(moved(clause));
  for (const clause of choices) homeOf(clause).choices.push(moved(clause));
  for (const { literals, weight } of soft) homeOf(literals).soft.push({ literals: moved(literals), weight });
  return { fixed, components };
}

/** A union-find forest of the open variables, in which no parent is above its child. 0 marks one that is in no clause. */
function connect(fixed: Model, clauses: readonly Clause[]): Int32Array {
  const parent = new Int32Array(fixed.length);
  for (const clause of clauses) {
    let previous = 0;
    for (const literal of clause) {
      let root = Math.abs(literal);
      if (fixed[root] !== 0) continue;
      parent[root] ||= root;
      while (parent[root] !== root) root = parent[root] = parent[parent[root]];
      const lower = Math.min(root, previous || root);
      parent[Math.max(root, previous)] = lower;
      previous = lower;
    }
  }
  return parent;
}
