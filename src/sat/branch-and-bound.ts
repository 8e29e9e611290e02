import type { Answer, Literal, Problem } from "./problem.js";
import { Propagator } from "./propagation.js";

export interface SearchResult {
  readonly best: Answer | undefined;
  /** Whether the search ran to its end, so that `best` is optimal, or missing because there is no model. */
  readonly isComplete: boolean;
}

interface Decision {
  readonly position: number;
  readonly trailLength: number;
}

/** Searches depth first for at most about `steps` steps. Of equally cheap models, the first that it meets wins. */
export function branchAndBound(problem: Problem, steps: number): SearchResult {
  const propagator = new Propagator(problem);
  const { model, trail } = propagator;
  const order = decisionOrder(problem);
  /** The decisions whose other branch is still to be tried. */
  const pending: Decision[] = [];
  let best: Answer | undefined;
  let position = 0;
  let isConsistent = propagator.start();
  while (propagator.steps < steps) {
    if (isConsistent && (best === undefined || propagator.cost < best.cost)) {
      for (; position < order.length && model[Math.abs(order[position])] !== 0; position++) propagator.steps++;
      if (position < order.length) {
        pending.push({ position, trailLength: trail.length });
        isConsistent = propagator.assume(order[position]);
        continue;
      }
      best = { model: model.slice(), cost: propagator.cost };
    }
    const decision = pending.pop();
    if (decision === undefined || best?.cost === 0) return { best, isComplete: true };
    position = decision.position;
    propagator.undo(decision.trailLength);
    isConsistent = propagator.assume(-order[position]);
  }
  return { best, isComplete: false };
}

/**
 * The literal to try first for each variable. Choices come first and the rest by age, so that the inputs of a gate
 * are decided before it and it never needs a decision.
 */
function decisionOrder({ variableCount, choices, soft }: Problem): Literal[] {
  const leaning = new Array<number>(variableCount + 1).fill(0);
  for (const { literals, weight } of soft) {
    for (const literal of literals) leaning[Math.abs(literal)] += Math.sign(literal) * weight;
  }
  const order: Literal[] = [];
  const isOption = new Uint8Array(variableCount + 1);
  for (const choice of choices) {
    for (const option of choice.toSorted((a, b) => leaning[b] - leaning[a])) {
      order.push(option);
      isOption[option] = 1;
    }
  }
  for (let variable = 1; variable <= variableCount; variable++) {
    if (isOption[variable] === 0) order.push(leaning[variable] > 0 ? variable : -variable);
  }
  return order;
}
