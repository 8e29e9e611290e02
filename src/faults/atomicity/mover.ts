/**
 * How an operation commutes with those of other threads, after Flanagan and Qadeer, with the `const` and `error` of
 * Agarwal and others. They are ordered as listed, but for `left` and `right`, which are side by side.
 */
export const MOVERS = ["const", "both", "left", "right", "atomic", "compound", "error"] as const;
export type Mover = (typeof MOVERS)[number];

export function join(a: Mover, b: Mover): Mover {
  if ((a === "left" && b === "right") || (a === "right" && b === "left")) return "atomic";
  return MOVERS.indexOf(a) >= MOVERS.indexOf(b) ? a : b;
}

export function isAtMost(a: Mover, b: Mover): boolean {
  return join(a, b) === b;
}

/** Right movers, then at most one atomic step, then left movers, reduce to one step. */
export function sequence(first: Mover, second: Mover): Mover {
  const hasCommitted = first === "left" || first === "atomic";
  const needsToCommit = second === "right" || second === "atomic";
  return hasCommitted && needsToCommit ? "compound" : join(first, second);
}

/** Any number of repetitions, none included. */
export function closure(mover: Mover): Mover {
  return sequence(mover, mover);
}
