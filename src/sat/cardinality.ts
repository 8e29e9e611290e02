import type { SatSolver } from "./backend.js";
import type { Clause, Literal, Problem } from "./problem.js";

/** Up to this size, a clause for each pair is no bigger than the ladder. */
const PAIRWISE_LIMIT = 6;

/** Adds the hard clauses and the choices. */
export function addConstraints(solver: SatSolver, { hard, choices }: Problem): void {
  for (const clause of hard) solver.add(clause);
  for (const choice of choices) {
    solver.add(choice);
    addAtMostOne(solver, choice);
  }
}

function addAtMostOne(solver: SatSolver, options: Clause): void {
  if (options.length <= PAIRWISE_LIMIT) {
    options.forEach((option, index) => options.slice(0, index).forEach((other) => solver.add([-option, -other])));
    return;
  }
  // Sinz's sequential counter: `earlier` is true if any option before this one is.
  let earlier = options[0];
  for (const option of options.slice(1)) {
    const next = solver.variable();
    solver.add([-earlier, -option]);
    solver.add([-earlier, next]);
    solver.add([-option, next]);
    earlier = next;
  }
}

interface Node {
  readonly size: number;
  /** `outputs[k - 1]` is true if at least k inputs below this node are. */
  readonly outputs: Literal[];
}

/** Counts true literals in unary, and encodes only the counts that are asked for (Martins et al., CP 2014). */
export class Totalizer {
  /** Children come before their parent. */
  private readonly sums: { node: Node; left: Node; right: Node }[] = [];
  private readonly root: Node;

  constructor(
    private readonly solver: SatSolver,
    inputs: readonly Literal[],
  ) {
    const queue: Node[] = inputs.map((input) => ({ size: 1, outputs: [input] }));
    for (let next = 0; next + 1 < queue.length; next += 2) {
      const [left, right] = [queue[next], queue[next + 1]];
      const node = { size: left.size + right.size, outputs: [] };
      this.sums.push({ node, left, right });
      queue.push(node);
    }
    this.root = queue[queue.length - 1];
  }

  /** A literal that is true if at least `count` inputs are; undefined if there are not that many. */
  atLeast(count: number): Literal | undefined {
    if (count > this.root.size) return undefined;
    for (const { node, left, right } of this.sums) {
      while (node.outputs.length < Math.min(count, node.size)) {
        const output = this.solver.variable();
        const total = node.outputs.push(output);
        for (let fromLeft = Math.max(0, total - right.size); fromLeft <= Math.min(total, left.size); fromLeft++) {
          const clause = [output];
          if (fromLeft > 0) clause.push(-left.outputs[fromLeft - 1]);
          if (fromLeft < total) clause.push(-right.outputs[total - fromLeft - 1]);
          this.solver.add(clause);
        }
      }
    }
    return this.root.outputs[count - 1];
  }
}
